--!strict
-- The part of `luaux run` that is best written in Luau: errors stay plain values as they pass
-- through `require`, and keep their stack.

type Host = {
	resolve: (from: string, path: string) -> string?,
	load: (file: string, environment: any) -> (((...any) -> ...any)?, string?),
	write: (isWarning: boolean, line: string) -> boolean,
	globals: { [string]: any },
	-- Roblox's globals, whether or not they are here.
	isRobloxGlobal: (name: string) -> boolean,
	-- Whether the file asks if the global exists, as code for both Roblox and Lune does.
	isTested: (file: string, name: string) -> boolean,
	-- Nil without a Rojo project.
	makeGame: () -> any,
	makeTask: (report: (thread: thread, problem: unknown) -> ()) -> (any, () -> ()),
	addMethod: (name: string, method: (...any) -> ...any) -> (),
}

local MAX_FRAMES = 20

local function describe(thread: thread, problem: unknown): string
	local message = string.gsub(tostring(problem), "\nstack traceback:.*", "")
	if string.find(message, "is not a valid member of", 1, true) then
		message ..= " (luaux run does not have the engine's events and methods)"
	end
	local lines = { message }
	for level = 0, 1000 do
		local source, line, name = debug.info(thread, level, "sln")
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

-- Stands for a global of Roblox's, and raises when it is used.
local function lacking(name: string): any
	local why = if name == "script" then "this file is in no Rojo project" elseif name == "game" or name == "workspace" then "there is no Rojo project" else "only Roblox does"
	local function raise()
		error(`luaux run does not have \`{name}\`: {why}`, 2)
	end
	return setmetatable({}, { __index = raise, __newindex = raise, __call = raise })
end

-- Returns whether no thread raised.
return function(host: Host, main: string, ...: string): boolean
	-- What each module returned, or the thread that is loading it.
	local modules: { [string]: { any } | thread } = {}
	local sharedGlobals, hasFailed = {}, false
	local task, runTasks = host.makeTask(function(thread: thread, problem: unknown)
		hasFailed = true
		host.write(true, describe(thread, problem))
	end)
	local game: any = nil

	local function getGame(): any
		game = game or host.makeGame()
		return game
	end

	host.addMethod("WaitForChild", function(parent: any, name: string, timeout: number?): any
		local deadline = os.clock() + (timeout or 5)
		while not parent:FindFirstChild(name) and os.clock() < deadline do
			task.wait()
		end
		local child = parent:FindFirstChild(name)
		return if child or timeout then child else error(`{parent:GetFullName()} never got a child named "{name}"`, 2)
	end)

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
		local function require(path: any): any
			local isInstance = type(path) == "userdata" and (path :: any).ClassName ~= nil
			if type(path) ~= "string" and not isInstance then
				error(`require takes a ModuleScript or a path such as "./Sword", not a {typeof(path)}`, 2)
			end
			local name = if isInstance then path:GetFullName() else `"{path}"`
			local found = if isInstance then path:IsA("ModuleScript") and game and game.fileOf(path) else host.resolve(file, path)
			if not found then
				error(if isInstance then `{name} is not a module of the Rojo project` else `cannot find the module {name}`, 2)
			end
			-- Another thread may be waiting in the middle of it.
			local deadline = os.clock() + 5
			while type(modules[found]) == "thread" and coroutine.status(modules[found] :: any) == "suspended" and os.clock() < deadline do
				task.wait()
			end
			if type(modules[found]) == "thread" then
				error(`{name} is required while it is loading, or after it failed to load`, 2)
			elseif modules[found] == nil then
				modules[found] = coroutine.running()
				modules[found] = { (load(found)()) }
			end
			return (modules[found] :: any)[1]
		end
		local function global(_: any, name: any): any
			local value = host.globals[name]
			if value ~= nil or type(name) ~= "string" or not host.isRobloxGlobal(name) then
				return value
			elseif (name == "game" or name == "workspace" or name == "script") and getGame() then
				local root = game.root
				value = if name == "script" then game.scripts[file] elseif name == "game" then root else root:GetService("Workspace")
			end
			return value or if host.isTested(file, name) then nil else lacking(name)
		end
		local environment = { require = require, print = printer(false), warn = printer(true), _G = sharedGlobals }
		local chunk, problem = host.load(file, setmetatable(environment, { __index = global }))
		return chunk or error(problem, 0)
	end

	local globals = host.globals
	local new = globals.Instance.new
	globals.Instance, globals.debug = table.clone(globals.Instance), table.clone(debug)
	function globals.Instance.new(className: string, parent: any): any
		local instance = new(className)
		if parent then
			instance.Parent = parent
		end
		return instance
	end
	for _, name in { "profilebegin", "profileend", "setmemorycategory", "resetmemorycategory" } do
		globals.debug[name] = function() end
	end
	globals.task, globals.wait, globals.spawn, globals.delay, globals.shared = task, task.wait, task.defer, task.delay, {}
	task.spawn(function(...: string)
		modules[main] = coroutine.running()
		load(main)(...)
	end, ...)
	if not hasFailed then
		runTasks()
	end
	return not hasFailed
end
