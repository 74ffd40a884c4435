--!strict
-- What the three kinds of spec share: running a thread to its end, and the link to the reporter.

local scheduler = require("../scheduler")
local stacks = require("../stacks")

export type Reporter = {
	-- `status` is "passed", "failed" or "skipped".
	result: (name: string, status: string, message: string?) -> (),
	-- Gives the code that runs next its full share of real time.
	restartTimer: () -> (),
	filter: string,
}

-- An hour of game time.
local MAX_GAME_TIME = 3600

local session = {}
local failures: { string } = {}

function scheduler.report(thread: thread, problem: unknown)
	table.insert(failures, stacks.describe(thread, problem))
end

-- The errors of any thread since the last call.
function session.takeFailures(): string?
	local all = failures
	failures = {}
	return if all[1] then table.concat(all, "\n") else nil
end

-- Runs `work` in a thread until that ends. Returns what went wrong in it or, meanwhile, in any other.
function session.complete(reporter: Reporter, work: () -> ()): string?
	reporter.restartTimer()
	local thread = scheduler.task.spawn(work)
	local outcome = scheduler.run(function()
		return coroutine.status(thread) == "dead"
	end, scheduler.now() + MAX_GAME_TIME)
	if outcome ~= "done" then
		local why = scheduler.waitsFor[thread] or if outcome == "idle" then "nothing is left to resume it" else "an hour of game time has passed"
		scheduler.report(thread, `this waits for ever: {why}`)
		coroutine.close(thread)
	end
	return session.takeFailures()
end

function session.isChosen(reporter: Reporter, name: string): boolean
	return string.find(name, reporter.filter, 1, true) ~= nil
end

return session
