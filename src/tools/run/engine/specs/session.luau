--!strict
-- What the three kinds of spec share: running a test to its end, and collecting its failures.

local scheduler = require("../scheduler")
local stacks = require("../stacks")

export type Reporter = {
	-- `status` is "passed", "failed" or "skipped".
	result: (name: string, status: string, message: string?) -> (),
	-- Gives the code that runs next its full share of real time. Returns the error that stopped the
	-- code before, if that ran out of time.
	restartTimer: () -> string?,
	isOutOfTime: () -> boolean,
	filter: string,
}

-- A test, a hook, or the framework's run that holds them.
type Step = { thread: thread, failures: { string }, interruptions: number }

-- An hour at 60 frames a second. Frames that are skipped do not count.
local MAX_FRAMES = 60 * 60 * 60
-- A handler of `Heartbeat` may raise in every frame.
local MAX_FAILURES = 10
-- A test may catch the error that ends its wait, and wait again.
local MAX_INTERRUPTIONS = 3

local session = {}
-- The steps that have begun and not finished, the innermost last.
local steps: { Step } = {}
local frameLimit = MAX_FRAMES

function scheduler.report(thread: thread, problem: unknown)
	local failures, failure = steps[#steps].failures, stacks.describe(thread, problem)
	if #failures < MAX_FAILURES and not table.find(failures, failure) then
		table.insert(failures, failure)
	end
end

-- Returns the error of running out of real time, if that has happened.
local function restartLimits(reporter: Reporter): string?
	frameLimit = scheduler.frameCount + MAX_FRAMES
	return reporter.restartTimer()
end

-- From now until `finish`, an error in any thread counts against this step.
function session.begin(reporter: Reporter)
	local stop = restartLimits(reporter)
	if stop and steps[1] and not steps[#steps].failures[1] then
		table.insert(steps[#steps].failures, stop)
	end
	local step: Step = { thread = coroutine.running(), failures = {}, interruptions = 0 }
	table.insert(steps, step)
end

-- Returns what went wrong since `begin`.
function session.finish(reporter: Reporter): string?
	scheduler.runDeferred()
	local failures = (table.remove(steps) :: Step).failures
	-- A test that caught the error of running out of time has still failed.
	local stop = restartLimits(reporter)
	return if failures[1] then table.concat(failures, "\n") else stop
end

local function call(work: any, ...: any)
	local succeeded, problem = xpcall(work, stacks.remember, ...)
	if not succeeded then
		scheduler.report(coroutine.running(), problem)
	end
end

-- Runs `work` as a step, in the calling thread. That must be the thread of a `complete`.
function session.attempt(reporter: Reporter, work: any, ...: any): string?
	session.begin(reporter)
	call(work, ...)
	return session.finish(reporter)
end

local function whyStuck(thread: thread, hasMoreFrames: boolean): string
	local wait = scheduler.waits[thread]
	local why = if hasMoreFrames
		then "it has not ended after an hour's worth of frames"
		else "nothing is left to resume it"
	return `this waits for ever: {wait and wait.problem or why}`
end

-- Runs the game until `thread` ends or is stuck. An `attempt` that is stuck gets an error, so that
-- the thread can go on to its next one.
local function runUntilEnded(reporter: Reporter, thread: thread)
	local function shouldStop(): boolean
		return coroutine.status(thread) == "dead"
			or scheduler.frameCount >= frameLimit
			or reporter.isOutOfTime()
	end
	while true do
		local hasMoreFrames = scheduler.run(shouldStop)
		if coroutine.status(thread) == "dead" then
			return
		end
		local step, problem = steps[#steps], whyStuck(thread, hasMoreFrames)
		if reporter.isOutOfTime() then
			problem = restartLimits(reporter) :: string
		end
		scheduler.report(thread, problem)
		if step.thread ~= thread or step.interruptions >= MAX_INTERRUPTIONS then
			return
		end
		step.interruptions += 1
		restartLimits(reporter)
		scheduler.interrupt(thread, problem)
	end
end

-- Runs `work` in a thread of its own, and the game until that ends. Returns what went wrong in it
-- or, meanwhile, in any other thread.
function session.complete(reporter: Reporter, work: () -> ()): string?
	scheduler.isOutOfTime = reporter.isOutOfTime
	session.begin(reporter)
	local hasReturned = false
	local thread = scheduler.task.spawn(function()
		call(work)
		hasReturned = true
	end)
	runUntilEnded(reporter, thread)
	coroutine.close(thread)

	-- If the thread did not return, the steps inside it are unfinished too.
	local failures: { string } = {}
	while steps[1] do
		local failure = session.finish(reporter)
		if failure then
			table.insert(failures, failure)
		end
	end
	if failures[1] then
		return table.concat(failures, "\n")
	end
	return if hasReturned then nil else "this test's thread was cancelled before its end"
end

function session.isChosen(reporter: Reporter, name: string): boolean
	return string.find(name, reporter.filter, 1, true) ~= nil
end

return session
