--!strict
-- The clock and the `task` library. In virtual time, the clock jumps when every thread waits.

local host = require("./host")
local object = require("./object")

-- The signals whose handlers led to a deferred thread, the latest first.
export type Cause = { signal: any, earlier: Cause? }
type Entry = { thread: thread, due: number, arguments: () -> ...any, cause: Cause? }

local FRAME = 1 / 60
-- The least that `wait`, `spawn` and `delay` take.
local OLD_MINIMUM = 0.029
-- What reading the virtual clock costs, so that a loop that only reads it comes to an end.
local CLOCK_STEP = 1e-6
local TOLERANCE = 1e-9

local scheduler = {
	-- Is given each thread that raises.
	report = function(_thread: thread, _problem: unknown) end,
	warn = function(_message: string) end,
	-- Whether anything listens to the frames, and what starts and ends one.
	needsFrames = function(): boolean
		return false
	end,
	startFrame = function(_elapsed: number) end,
	endFrame = function(_elapsed: number) end,
	-- Whether the time for computing is used up, so that nothing more is to run.
	isOutOfTime = function(): boolean
		return false
	end,
	-- The state of the script that started each thread. A thread ends when that script is destroyed.
	owners = (setmetatable({}, { __mode = "k" }) :: any) :: { [thread]: any },
	cause = nil :: Cause?,
	-- What each thread waits for, if that may never come.
	waitsFor = (setmetatable({}, { __mode = "k" }) :: any) :: { [thread]: string? },
}

local realClock, start = os.clock, os.clock()
local virtualNow, lastFrame = 0, 0
-- The last is due first.
local timers: { Entry } = {}
local deferred: { Entry } = {}

function scheduler.now(): number
	return if host.isVirtual then virtualNow else realClock() - start
end

function scheduler.readClock(): number
	virtualNow += CLOCK_STEP
	return scheduler.now()
end

function scheduler.resume(thread: thread, ...: any)
	scheduler.waitsFor[thread] = nil
	local owner = scheduler.owners[thread]
	if owner and owner.isLocked and coroutine.status(thread) == "suspended" then
		coroutine.close(thread)
		return
	end
	local succeeded, problem = coroutine.resume(thread, ...)
	if not succeeded then
		scheduler.report(thread, problem)
	end
end

function scheduler.create(work: any, owner: any): thread
	local thread = coroutine.create(work)
	scheduler.owners[thread] = owner
	return thread
end

local function threadFor(work: any): thread
	if type(work) ~= "function" and type(work) ~= "thread" then
		object.fail(`a task is a function or a thread, not a {typeof(work)}`)
	elseif type(work) == "thread" and coroutine.status(work) == "dead" then
		object.fail("cannot resume dead coroutine")
	end
	return if type(work) == "thread"
		then work
		else scheduler.create(work, scheduler.owners[coroutine.running()])
end

local function kept(...: any): () -> ...any
	local values = table.pack(...)
	return function()
		return table.unpack(values, 1, values.n)
	end
end

local function schedule(thread: thread, seconds: number, arguments: () -> ...any): thread
	local due, low, high = scheduler.now() + (if seconds > 0 then seconds else 0), 1, #timers + 1
	while low < high do
		local middle = (low + high) // 2
		if timers[middle].due > due then
			low = middle + 1
		else
			high = middle
		end
	end
	if due < math.huge then
		table.insert(timers, low, { thread = thread, due = due, arguments = arguments })
	end
	return thread
end

-- What `wait` returns, and what `spawn` and `delay` pass.
local function oldTimes(): () -> ...any
	local since = scheduler.now()
	return function()
		return scheduler.now() - since, scheduler.now()
	end
end

function scheduler.defer(thread: thread, cause: Cause?, ...: any): thread
	table.insert(deferred, { thread = thread, due = 0, arguments = kept(...), cause = cause })
	return thread
end

local task = {}

function task.spawn(work: any, ...: any): thread
	local thread = threadFor(work)
	scheduler.resume(thread, ...)
	return thread
end

function task.defer(work: any, ...: any): thread
	return scheduler.defer(threadFor(work), nil, ...)
end

function task.delay(seconds: number?, work: any, ...: any): thread
	return schedule(threadFor(work), object.number(seconds, 0), kept(...))
end

function task.wait(seconds: number?): number
	schedule(coroutine.running(), object.number(seconds, 0), oldTimes())
	return (coroutine.yield())
end

function task.cancel(thread: thread)
	if
		coroutine.status(object.expect(thread, "thread")) ~= "suspended"
		and coroutine.status(thread) ~= "dead"
	then
		object.fail("cannot cancel a thread that is running")
	end
	coroutine.close(thread)
end

task.synchronize = object.lacking("task.synchronize")
task.desynchronize = object.lacking("task.desynchronize")
scheduler.task = table.freeze(task)

function scheduler.wait(seconds: number?): (number, number)
	schedule(coroutine.running(), math.max(object.number(seconds, 0), OLD_MINIMUM), oldTimes())
	return coroutine.yield()
end

function scheduler.delay(seconds: number?, work: any)
	schedule(
		threadFor(object.expect(work, "function")),
		math.max(object.number(seconds, 0), OLD_MINIMUM),
		oldTimes()
	)
end

local function run(entry: Entry)
	if coroutine.status(entry.thread) == "suspended" then
		scheduler.cause = entry.cause
		scheduler.resume(entry.thread, entry.arguments())
		scheduler.cause = nil
	end
end

local function runDeferred()
	while deferred[1] do
		local entries = deferred
		deferred = {}
		for _, entry in (if scheduler.isOutOfTime() then {} else entries) :: { Entry } do
			run(entry)
		end
	end
end

local function runFrame(due: number)
	if host.isVirtual then
		virtualNow = math.max(virtualNow, due)
	else
		host.sleep(due - scheduler.now())
	end
	local ready: { Entry } = {}
	while timers[1] and timers[#timers].due <= scheduler.now() + TOLERANCE do
		table.insert(ready, table.remove(timers) :: Entry)
		virtualNow = math.max(virtualNow, ready[#ready].due)
	end
	local elapsed = scheduler.now() - lastFrame
	lastFrame = scheduler.now()
	scheduler.startFrame(elapsed)
	runDeferred()
	for _, entry in ready do
		run(entry)
		runDeferred()
	end
	scheduler.endFrame(elapsed)
end

-- Runs the threads until `isDone` says so, nothing is left to run, or the clock would pass `deadline`.
function scheduler.run(isDone: () -> boolean, deadline: number): "done" | "idle" | "late"
	while true do
		runDeferred()
		while timers[1] and coroutine.status(timers[#timers].thread) == "dead" do
			table.remove(timers)
		end
		local needsFrames = scheduler.needsFrames()
		if isDone() or scheduler.isOutOfTime() then
			return "done"
		elseif not timers[1] and not needsFrames then
			return "idle"
		end
		local due = if needsFrames
			then lastFrame + FRAME
			else math.max(timers[#timers].due, lastFrame + FRAME)
		if due > deadline then
			return "late"
		end
		-- The frames that nothing listened to were not run, but they have passed.
		lastFrame = math.max(lastFrame, due - FRAME)
		runFrame(due)
	end
end

return scheduler
