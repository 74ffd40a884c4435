--!strict
-- The part of `luaux run` that is best written in Luau: errors stay plain values as they pass
-- through `require`, and keep their stack.

type Host = {
	resolve: (from: string, path: string) -> string?,
	load: (file: string, environment: any) -> (((...any) -> ...any)?, string?),
	write: (isWarning: boolean, line: string) -> boolean,
	globals: { [string]: any },
}

local MAX_FRAMES = 20

local function describe(problem: unknown): string
	local message = string.gsub(tostring(problem), "\nstack traceback:.*", "")
	local lines = { message }
	for level = 2, 1000 do
		local source, line, name = debug.info(level, "sln")
		if source == nil then
			break
		elseif #lines > MAX_FRAMES then
			table.insert(lines, "  ...")
			break
		elseif line > 0 and source ~= "[luaux]" and name ~= "__fail" then
			table.insert(lines, `  at {source}:{line}{if name == "" then "" else ` in {name}`}`)
		end
	end
	-- Errors from Roblox's datatypes come with no place of their own.
	local innermost = lines[2] and string.match(lines[2], "^  at (.-:%d+)")
	if innermost and not string.find(message, "^[^\n]-:%d+:") then
		lines[1] = `{innermost}: {message}`
	end
	return table.concat(lines, "\n")
end

return function(host: Host, main: string, ...: string): string?
	local LOADING = {}
	local modules: { [string]: { any } } = {}
	local sharedGlobals = {}

	local function printer(isWarning: boolean): (...any) -> ()
		return function(...)
			local words = {}
			for index = 1, select("#", ...) do
				words[index] = tostring((select(index, ...)))
			end
			if not host.write(isWarning, table.concat(words, "\t")) then
				error("cannot write the output", 2)
			end
		end
	end

	local function load(file: string): (...any) -> ...any
		local function require(path: unknown): any
			if type(path) ~= "string" then
				error("luaux run has no game, so require takes a string, such as \"./Sword\"", 2)
			end
			local found = host.resolve(file, path)
			if found == nil then
				error(`cannot find the module "{path}"`, 2)
			elseif modules[found] == LOADING then
				error(`"{path}" is required while it is loading, or after it failed to load`, 2)
			elseif modules[found] == nil then
				modules[found] = LOADING
				modules[found] = { (load(found)()) }
			end
			return modules[found :: string][1]
		end
		local environment = { require = require, print = printer(false), warn = printer(true), _G = sharedGlobals }
		local chunk, problem = host.load(file, setmetatable(environment, { __index = host.globals }))
		return chunk or error(problem, 0)
	end

	modules[main] = LOADING
	local arguments = { ... }
	local succeeded, failure = xpcall(function(): string?
		load(main)(table.unpack(arguments))
		return nil
	end, describe)
	return if succeeded then nil else failure
end
