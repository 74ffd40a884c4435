--!strict
-- Roblox's `task` library. Threads run in the order in which they are due, in real time.

type Entry = { thread: thread, due: number, arguments: any, since: number? }

local FRAME = 1 / 60

-- `report` is given each thread that raises.
return function(sleep: (seconds: number) -> (), report: (thread: thread, problem: unknown) -> ()): (any, () -> ())
	local queue: { Entry } = {}
	local task = {}

	local function threadFor(work: any): thread
		if type(work) ~= "function" and type(work) ~= "thread" then
			error(`a task is a function or a thread, not a {typeof(work)}`, 3)
		end
		return if type(work) == "thread" then work else coroutine.create(work :: any)
	end

	local function resume(thread: thread, ...: any)
		local succeeded, problem = coroutine.resume(thread, ...)
		if not succeeded then
			report(thread, problem)
		end
	end

	local function schedule(entry: Entry): thread
		local place = #queue + 1
		while place > 1 and queue[place - 1].due > entry.due do
			place -= 1
		end
		table.insert(queue, place, entry)
		return entry.thread
	end

	function task.spawn(work: any, ...: any): thread
		local thread = threadFor(work)
		resume(thread, ...)
		return thread
	end

	function task.defer(work: any, ...: any): thread
		return schedule({ thread = threadFor(work), due = 0, arguments = table.pack(...) })
	end

	function task.delay(seconds: number?, work: any, ...: any): thread
		local due = os.clock() + math.max(seconds or 0, FRAME)
		return schedule({ thread = threadFor(work), due = due, arguments = table.pack(...) })
	end

	function task.wait(seconds: number?): number
		local now = os.clock()
		schedule({ thread = coroutine.running(), due = now + math.max(seconds or 0, FRAME), arguments = {}, since = now })
		return (coroutine.yield())
	end

	function task.cancel(thread: thread)
		coroutine.close(thread)
	end

	local function runAll()
		while queue[1] do
			local entry = table.remove(queue, 1) :: Entry
			if coroutine.status(entry.thread) == "suspended" then
				sleep(entry.due - os.clock())
				local since = entry.since
				local arguments: any = if since then table.pack(os.clock() - since) else entry.arguments
				resume(entry.thread, table.unpack(arguments, 1, arguments.n))
			end
		end
	end

	return table.freeze(task), runAll
end
