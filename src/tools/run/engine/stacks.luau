--!strict
-- Describes an error with the stack of the user's code.

local MAX_FRAMES = 20
local MAX_LEVELS = 1000

local stacks = {}

-- `require` and the test runner catch an error and report it later, so its stack is kept here.
local remembered: { problem: unknown, frames: { string } }? = nil

-- Leaves out the engine, functions written in C, and the helper that generated code raises with.
function stacks.framesOf(thread: thread): { string }
	local frames = {}
	for level = 0, MAX_LEVELS do
		local source, line, name = debug.info(thread, level, "sln")
		if source == nil then
			break
		elseif #frames >= MAX_FRAMES then
			table.insert(frames, "  ...")
			break
		elseif line > 0 and source ~= "[luaux]" and name ~= "__fail" then
			table.insert(frames, `  at {source}:{line}{if name == "" then "" else ` in {name}`}`)
		end
	end
	return frames
end

-- A handler for `xpcall`.
function stacks.remember(problem: unknown): unknown
	if not remembered or remembered.problem ~= problem then
		remembered = { problem = problem, frames = stacks.framesOf(coroutine.running()) }
	end
	return problem
end

function stacks.describe(thread: thread, problem: unknown): string
	local frames = if remembered and remembered.problem == problem
		then remembered.frames
		else stacks.framesOf(thread)
	remembered = nil
	local isPrintable, text = pcall(tostring, problem :: any)
	local message = if isPrintable then text else `an error of type {typeof(problem)}`
	message = string.gsub(message, "\nstack traceback:.*", "")
	-- The engine's errors have no file and line, so they take those of the innermost frame.
	local innermost = frames[1] and string.match(frames[1], "^  at (.-:%d+)")
	if innermost and not string.find(message, "^[^\n]-%S%.luau?x?:%d+:") then
		message = `{innermost}: {message}`
	end
	return table.concat({ message, table.unpack(frames) }, "\n")
end

return stacks
