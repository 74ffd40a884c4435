--!strict
-- Says where an error happened, with the frames of the user's code.

local MAX_FRAMES = 20

local stacks = {}
-- An error in a module is raised again by `require`, so its first stack is kept here.
local remembered: { problem: unknown, frames: { string } }? = nil

function stacks.framesOf(thread: thread): { string }
	local frames = {}
	for level = 0, 1000 do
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
	local message = string.gsub(tostring(problem), "\nstack traceback:.*", "")
	-- The engine's errors come with no place of their own.
	local innermost = frames[1] and string.match(frames[1], "^  at (.-:%d+)")
	if innermost and not string.find(message, "^[^\n]-:%d+:") then
		message = `{innermost}: {message}`
	end
	return table.concat({ message, table.unpack(frames) }, "\n")
end

return stacks
