--!strict
-- `require`, and the environment that each script runs in.

local host = require("./host")
local instance = require("./classes/instance")
local object = require("./object")
local registry = require("./classes/registry")
local scheduler = require("./scheduler")
local services = require("./classes/services")
local stacks = require("./stacks")

type Module = {
	-- The thread that is running it, until it returns.
	loader: thread?,
	-- The other threads that have required it meanwhile.
	waiting: { thread },
	value: any,
	-- Why it failed to load.
	problem: string?,
}

local TEST_LIBRARY = "@luaux/test"

-- Jest gives a module's function an environment with a `require` of its own.
local requireEngineModule: any = require

local modules = { TEST_LIBRARY = TEST_LIBRARY }
-- By the module's instance or, if it has none, its file.
local loaded: { [any]: Module? } = {}

-- A value that raises when it is used, in place of a global that only Roblox has.
local function missingGlobal(name: string): any
	local why = if name == "script" then "this file is not in the game" else "only Roblox does"
	local function raise()
		object.fail(`luaux run does not have \`{name}\`: {why}`)
	end
	return setmetatable({}, { __index = raise, __newindex = raise, __call = raise })
end

function modules.scriptOf(file: string): any
	local node = host.nodeOf(file)
	return node and instance.ofNode(node).object
end

function modules.environment(file: string?, script: any): any
	local function getGlobal(_: any, name: any): any
		local value = host.globals[name]
		local needsProject = name == "game" or name == "workspace"
		if value ~= nil and (host.hasProject or not needsProject) then
			return value
		elseif type(name) ~= "string" or not host.isRobloxGlobal(name) then
			return value
		elseif file and host.isTestedForNil(file, name) then
			return nil
		end
		return value or missingGlobal(name)
	end
	local function require(path: any): any
		return modules.require(file, script, path)
	end
	return setmetatable({ require = require, script = script }, { __index = getGlobal })
end

-- The function of a file or, for a script that has none, of its `Source`.
function modules.compile(file: string?, script: any): any
	if file == TEST_LIBRARY then
		return function(): any
			return requireEngineModule("./test_library")
		end
	end
	local environment = modules.environment(file, script)
	local chunk: any, problem: string? = nil, nil
	if file then
		chunk, problem = host.load(file, environment)
	else
		chunk, problem = host.loadText(script.Source, script:GetFullName(), environment)
	end
	return chunk or object.fail(problem :: string)
end

-- The module that a path leads to through the game's instances, as Roblox resolves it.
local function followPath(script: any, path: string): any
	local steps = string.split(path, "/")
	local starts: any = {
		["@self"] = script,
		["@game"] = services.game,
		["."] = script.Parent,
		[".."] = script.Parent and script.Parent.Parent,
	}
	local found = starts[steps[1]]
	for index = 2, #steps do
		if found then
			found = if steps[index] == ".."
				then found.Parent
				else found:FindFirstChild(steps[index])
		end
	end
	return if found and found:IsA("ModuleScript") then found else nil
end

-- The file and the instance of what is required. One of the two may be nil.
local function find(fromFile: string?, fromScript: any, target: any): (string?, any)
	if object.is(target, "Instance") then
		local state = instance.stateOf(target)
		if not state.class.isA.ModuleScript then
			object.fail(`{instance.fullName(state)} is not a module`)
		end
		return state.file, target
	elseif type(target) ~= "string" then
		local given = typeof(target)
		object.fail(`require takes a ModuleScript or a path such as "./Sword", not a {given}`)
	elseif target == TEST_LIBRARY then
		return TEST_LIBRARY, nil
	end
	local module = fromScript and followPath(fromScript, target)
	if module then
		return instance.stateOf(module).file, module
	end
	local file = fromFile and host.resolve(fromFile, target)
	if not file then
		return object.fail(`cannot find the module "{target}"`), nil
	end
	return file, modules.scriptOf(file)
end

local function wakeWaiting(module: Module)
	module.loader = nil
	for _, thread in module.waiting do
		scheduler.defer(thread, nil)
	end
end

local function load(module: Module, name: string, file: string?, script: any)
	-- What a module starts as it loads outlives the script that required it.
	local thread, owner = coroutine.running(), scheduler.currentOwner()
	if owner then
		scheduler.owners[thread] = { isClient = owner.isClient, isStopped = false }
	end
	local results: any = table.pack(xpcall(function(): ...any
		return modules.compile(file, script)()
	end, stacks.remember))
	scheduler.owners[thread] = owner

	wakeWaiting(module)
	local succeeded, value = results[1], results[2]
	if not succeeded then
		module.problem = `{name} failed to load earlier: {value}`
		error(value, 0)
	elseif results.n ~= 2 then
		module.problem = `Module code did not return exactly one value: {name}`
	end
	module.value = value
end

local function waitUntilLoaded(module: Module, name: string)
	local thread, loader = coroutine.running(), module.loader :: thread
	if loader == thread then
		object.fail(`{name} is required while it is loading`)
	end
	table.insert(module.waiting, thread)
	scheduler.suspend(`{name} never finishes loading`, function()
		table.remove(module.waiting, table.find(module.waiting, thread))
	end)
end

function modules.require(fromFile: string?, fromScript: any, target: any): any
	local file, script = find(fromFile, fromScript, target)
	local name = if script then script:GetFullName() else `"{target}"`
	local known = loaded[script or file]
	local module: Module = known or { loader = coroutine.running(), waiting = {}, value = nil }
	if not known then
		loaded[script or file] = module
		load(module, name, file, script)
	elseif module.loader then
		waitUntilLoaded(module, name)
	end
	return if module.problem then object.fail(module.problem) else module.value
end

-- Runs a file as the first script.
function modules.start(file: string, ...: any): thread
	local script = modules.scriptOf(file)
	return scheduler.task.spawn(function(...: any)
		local module: Module = { loader = coroutine.running(), waiting = {}, value = nil }
		loaded[script or file] = module
		-- The file may be a module that the threads it starts require in turn.
		module.value = modules.compile(file, script)(...)
		wakeWaiting(module)
	end, ...)
end

for _, className in { "ModuleScript", "Script" } do
	local behavior = registry.behavior(className)

	function behavior.getters.Source(state: instance.State): string
		if not state.file then
			return instance.stored(state, "Source") or ""
		end
		local source, problem = host.sourceOf(state.file)
		return source or object.fail(problem :: string)
	end

	function behavior.setters.Source(state: instance.State, source: string)
		state.file = nil
		instance.store(state, "Source", source)
	end
end

-- Jest takes no strings in `require`, so the library is an instance too.
local library = instance.create(registry.class("ModuleScript") :: registry.Class, "Luaux")
library.file = TEST_LIBRARY
library.object.Parent = services.game.TestService

return modules
