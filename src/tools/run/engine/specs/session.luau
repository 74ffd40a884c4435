--!strict
-- What the three kinds of spec share: running a thread to its end, and the link to the reporter.

local scheduler = require("../scheduler")
local stacks = require("../stacks")

export type Reporter = {
	-- `status` is "passed", "failed" or "skipped".
	result: (name: string, status: string, message: string?) -> (),
	-- Gives the code that runs next its full share of real time. Returns the error by which the last was stopped, if it was.
	restartTimer: () -> string?,
	isOutOfTime: () -> boolean,
	filter: string,
}

-- An hour of game time.
local MAX_GAME_TIME = 3600

-- A handler of `Heartbeat` may raise in every frame.
local MAX_FAILURES = 10

local session = {}
local failures: { string } = {}

function scheduler.report(thread: thread, problem: unknown)
	local failure = stacks.describe(thread, problem)
	if #failures < MAX_FAILURES and not table.find(failures, failure) then
		table.insert(failures, failure)
	end
end

-- Runs `work` in a thread until that ends. Returns what went wrong in it or, meanwhile, in any other.
function session.complete(reporter: Reporter, work: () -> ()): string?
	local outerFailures, hasEnded = failures, false
	failures, scheduler.isOutOfTime = {}, reporter.isOutOfTime
	reporter.restartTimer()
	-- Code that resumes the thread by itself would keep its error.
	local thread = scheduler.task.spawn(function()
		local succeeded, problem = xpcall(work :: any, stacks.remember)
		hasEnded = true
		if not succeeded then
			scheduler.report(coroutine.running(), problem)
		end
	end)
	local outcome = scheduler.run(function()
		return coroutine.status(thread) == "dead"
	end, scheduler.now() + MAX_GAME_TIME)
	local stop = reporter.restartTimer()
	if outcome ~= "done" then
		local why = scheduler.waitsFor[thread]
			or if outcome == "idle"
				then "nothing is left to resume it"
				else "an hour of game time has passed"
		scheduler.report(thread, `this waits for ever: {why}`)
	elseif not failures[1] and (stop or not hasEnded) then
		table.insert(failures, stop or "this test's thread was cancelled before its end")
	end
	coroutine.close(thread)
	local own = failures
	failures = outerFailures
	return if own[1] then table.concat(own, "\n") else nil
end

function session.isChosen(reporter: Reporter, name: string): boolean
	return string.find(name, reporter.filter, 1, true) ~= nil
end

return session
