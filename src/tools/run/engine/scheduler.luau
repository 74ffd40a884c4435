--!strict
-- The clock and the `task` library. In virtual time, the clock jumps when every thread waits.

local host = require("./host")
local object = require("./object")

-- The script that a thread belongs to. A new thread has the owner of the one that made it.
export type Owner = { isClient: boolean, isStopped: boolean }

-- The signals whose handlers led to a deferred thread, the latest first.
export type Cause = { signal: any, earlier: Cause? }

export type Wait = {
	-- What to say if the wait never ends. Nil if it is sure to.
	problem: string?,
	-- Withdraws whatever would resume the thread.
	cancel: () -> (),
	since: number,
}

-- A thread that is to be resumed.
type Entry = {
	thread: thread,
	arguments: () -> ...any,
	due: number,
	cause: Cause?,
	isCancelled: boolean?,
}

local FRAME = 1 / 60
-- The least that the old `wait`, `spawn` and `delay` take.
local OLD_MINIMUM = 0.029
-- Reading the virtual clock advances it this much, so that a loop that only reads it ends.
local CLOCK_STEP = 1e-6
-- Rounding must not make a timer miss its frame.
local TOLERANCE = 1e-9

local function weakKeys(): any
	return setmetatable({}, { __mode = "k" })
end

local scheduler = {
	owners = weakKeys() :: { [thread]: Owner? },
	-- The threads that are suspended in one of the engine's functions.
	waits = weakKeys() :: { [thread]: Wait? },
	-- Of the deferred thread that is running.
	cause = nil :: Cause?,
	frameCount = 0,

	-- The modules above this one replace the functions below.
	-- Is given each thread that raises.
	report = function(_thread: thread, _problem: unknown) end,
	warn = function(_message: string) end,
	-- Whether anything listens to the events of a frame.
	needsFrames = function(): boolean
		return false
	end,
	startFrame = function(_elapsed: number) end,
	endFrame = function(_elapsed: number) end,
	-- Whether a test has used up its real time, so that no more deferred threads are to run.
	isOutOfTime = function(): boolean
		return false
	end,
}

local startedAt = os.clock()
local virtualNow, lastFrame = 0, 0
-- Sorted so that the last is due first.
local timers: { Entry } = {}
local deferred: { [number]: Entry? } = {}
local firstDeferred, lastDeferred = 1, 0

function scheduler.now(): number
	return if host.hasVirtualTime then virtualNow else os.clock() - startedAt
end

-- `now`, for scripts.
function scheduler.readClock(): number
	virtualNow += CLOCK_STEP
	return scheduler.now()
end

function scheduler.currentOwner(): Owner?
	return scheduler.owners[coroutine.running()]
end

-- Whether the running code is a client's.
function scheduler.isClient(): boolean
	local owner = scheduler.currentOwner()
	return if owner then owner.isClient else host.isClient
end

function scheduler.create(work: any, owner: Owner?): thread
	local thread = coroutine.create(work)
	scheduler.owners[thread] = owner
	return thread
end

function scheduler.resume(thread: thread, ...: any)
	local owner = scheduler.owners[thread]
	if owner and owner.isStopped and coroutine.status(thread) == "suspended" then
		coroutine.close(thread)
		return
	end
	local succeeded, problem = coroutine.resume(thread, ...)
	if not succeeded then
		scheduler.report(thread, problem)
	end
end

local function endWait(...: any): ...any
	scheduler.waits[coroutine.running()] = nil
	return ...
end

-- Yields, and returns what the thread is resumed with.
function scheduler.suspend(problem: string?, cancel: () -> ()): ...any
	local wait: Wait = { problem = problem, cancel = cancel, since = scheduler.now() }
	scheduler.waits[coroutine.running()] = wait
	return endWait(coroutine.yield())
end

-- Ends a thread's wait with an error.
function scheduler.interrupt(thread: thread, message: string)
	local wait = scheduler.waits[thread]
	scheduler.waits[thread] = nil
	if wait then
		wait.cancel()
	end
	host.raiseIn(thread, message)
end

local function toThread(work: any): thread
	if type(work) == "function" then
		return scheduler.create(work, scheduler.currentOwner())
	elseif type(work) ~= "thread" then
		object.fail(`a task is a function or a thread, not a {typeof(work)}`)
	elseif coroutine.status(work) == "dead" then
		object.fail("cannot resume dead coroutine")
	end
	return work
end

local function savedArguments(...: any): () -> ...any
	local values = table.pack(...)
	return function()
		return table.unpack(values, 1, values.n)
	end
end

-- What `wait` returns, and what `spawn` and `delay` pass: the time waited, and the time now.
local function waitedTimes(): () -> ...any
	local since = scheduler.now()
	return function()
		return scheduler.now() - since, scheduler.now()
	end
end

local function addTimer(thread: thread, seconds: number, arguments: () -> ...any): Entry
	local due = scheduler.now() + (if seconds > 0 then seconds else 0)
	local entry: Entry = { thread = thread, due = due, arguments = arguments }
	local low, high = 1, #timers + 1
	while low < high do
		local middle = (low + high) // 2
		if timers[middle].due > due then
			low = middle + 1
		else
			high = middle
		end
	end
	if due < math.huge then
		table.insert(timers, low, entry)
	end
	return entry
end

local function sleep(seconds: number): ...any
	local timer = addTimer(coroutine.running(), seconds, waitedTimes())
	return scheduler.suspend(nil, function()
		timer.isCancelled = true
	end)
end

function scheduler.defer(thread: thread, cause: Cause?, ...: any): thread
	lastDeferred += 1
	deferred[lastDeferred] =
		{ thread = thread, due = 0, arguments = savedArguments(...), cause = cause }
	return thread
end

local task = {}

function task.spawn(work: any, ...: any): thread
	local thread = toThread(work)
	scheduler.resume(thread, ...)
	return thread
end

function task.defer(work: any, ...: any): thread
	return scheduler.defer(toThread(work), nil, ...)
end

function task.delay(seconds: number?, work: any, ...: any): thread
	return addTimer(toThread(work), object.number(seconds, 0), savedArguments(...)).thread
end

function task.wait(seconds: number?): number
	return (sleep(object.number(seconds, 0)))
end

function task.cancel(thread: thread)
	local status = coroutine.status(object.expect(thread, "thread"))
	if status ~= "suspended" and status ~= "dead" then
		object.fail("cannot cancel a thread that is running")
	end
	coroutine.close(thread)
end

task.synchronize = object.unsupported("task.synchronize")
task.desynchronize = object.unsupported("task.desynchronize")
scheduler.task = table.freeze(task)

function scheduler.oldWait(seconds: number?): (number, number)
	return sleep(math.max(object.number(seconds, 0), OLD_MINIMUM))
end

function scheduler.oldDelay(seconds: number?, work: any)
	local thread = toThread(object.expect(work, "function"))
	addTimer(thread, math.max(object.number(seconds, 0), OLD_MINIMUM), waitedTimes())
end

local function runEntry(entry: Entry)
	if not entry.isCancelled and coroutine.status(entry.thread) == "suspended" then
		local outerCause = scheduler.cause
		scheduler.cause = entry.cause
		scheduler.resume(entry.thread, entry.arguments())
		scheduler.cause = outerCause
	end
end

function scheduler.runDeferred()
	while firstDeferred <= lastDeferred do
		local entry = deferred[firstDeferred] :: Entry
		deferred[firstDeferred] = nil
		firstDeferred += 1
		if not scheduler.isOutOfTime() then
			runEntry(entry)
		end
	end
end

-- The timer that is due first. Those with nothing left to resume are dropped.
local function nextTimer(): Entry?
	while timers[1] do
		local timer = timers[#timers]
		if not timer.isCancelled and coroutine.status(timer.thread) ~= "dead" then
			return timer
		end
		table.remove(timers)
	end
	return nil
end

local function runFrame(due: number)
	if host.hasVirtualTime then
		virtualNow = math.max(virtualNow, due)
	else
		host.sleep(due - scheduler.now())
	end
	local ready: { Entry } = {}
	while timers[1] and timers[#timers].due <= scheduler.now() + TOLERANCE do
		local timer = table.remove(timers) :: Entry
		table.insert(ready, timer)
		virtualNow = math.max(virtualNow, timer.due)
	end
	local elapsed = scheduler.now() - lastFrame
	lastFrame = scheduler.now()
	scheduler.frameCount += 1

	scheduler.startFrame(elapsed)
	scheduler.runDeferred()
	for _, timer in ready do
		runEntry(timer)
		scheduler.runDeferred()
	end
	scheduler.endFrame(elapsed)
end

-- Runs frames until `isDone` says so, or nothing is left to run. Returns whether it was `isDone`.
function scheduler.run(isDone: () -> boolean): boolean
	while true do
		scheduler.runDeferred()
		if isDone() then
			return true
		end
		local timer, due = nextTimer(), lastFrame + FRAME
		if not scheduler.needsFrames() then
			if not timer then
				return false
			end
			-- Skips the frames in which nothing would happen.
			due = math.max(due, timer.due)
			lastFrame = due - FRAME
		end
		runFrame(due)
	end
end

return scheduler
