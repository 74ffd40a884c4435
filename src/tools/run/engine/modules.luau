--!strict
-- `require`, and the environment that each script runs in.

local host = require("./host")
local instance = require("./classes/instance")
local object = require("./object")
local registry = require("./classes/registry")
local scheduler = require("./scheduler")
local services = require("./classes/services")
local stacks = require("./stacks")

type Module = { loader: thread?, waiting: { thread }, value: any, hasFailed: boolean? }

local TEST_LIBRARY = "@luaux/test"

-- Jest gives a module's function an environment with a `require` of its own.
local requireOwn: any = require

local modules = {}
-- By the module's instance or, if it has none, its file.
local loaded: { [any]: Module } = {}

-- Stands for a global of Roblox's, and raises when it is used.
local function lacking(name: string): any
	local function raise()
		object.fail(
			`luaux run does not have \`{name}\`: {if name == "script"
				then "this file is not in the game"
				else "only Roblox does"}`
		)
	end
	return setmetatable({}, { __index = raise, __newindex = raise, __call = raise })
end

function modules.scriptOf(file: string): any
	local node = host.nodeOf(file)
	return node and instance.ofNode(node).object
end

function modules.environment(file: string?, script: any): any
	local function global(_: any, name: any): any
		local value = host.globals[name]
		local mayBeAbsent = value == nil
			or not host.hasProject and (name == "game" or name == "workspace")
		if not mayBeAbsent or type(name) ~= "string" or not host.isRobloxGlobal(name) then
			return value
		end
		return if file and host.isTested(file, name) then nil else value or lacking(name)
	end
	local function require(path: any): any
		return modules.require(file, script, path)
	end
	return setmetatable({ require = require, script = script }, { __index = global })
end

-- The function of a file or, for a script that has none, of its `Source`.
function modules.compile(file: string?, script: any): any
	local chunk: any, problem: string? = nil, nil
	if file == TEST_LIBRARY then
		return function(): any
			return requireOwn("./test_library")
		end
	elseif file then
		chunk, problem = host.load(file, modules.environment(file, script))
	else
		chunk, problem =
			host.loadText(script.Source, script:GetFullName(), modules.environment(nil, script))
	end
	return chunk or object.fail(problem :: string)
end

-- The instance that a string leads to from a script.
local function follow(script: any, path: string): any
	local steps = string.split(path, "/")
	local starts: any = {
		["@self"] = script,
		["@game"] = services.game,
		["."] = script.Parent,
		[".."] = script.Parent and script.Parent.Parent,
	}
	local found = starts[steps[1]]
	for index = 2, #steps do
		found = found
			and if steps[index] == ".." then found.Parent else found:FindFirstChild(steps[index])
	end
	return if found and found:IsA("ModuleScript") then found else nil
end

local function find(from: string?, script: any, path: any): (string?, any)
	if object.is(path, "Instance") then
		local module: any = if (path :: any):IsA("ModuleScript")
			then path
			else object.fail(`{(path :: any):GetFullName()} is not a module`)
		return instance.stateOf(module).file, module
	elseif type(path) ~= "string" then
		object.fail(
			`require takes a ModuleScript or a path such as "./Sword", not a {typeof(path)}`
		)
	elseif path == TEST_LIBRARY then
		return TEST_LIBRARY, nil
	end
	local module = script and follow(script, path)
	if module then
		return instance.stateOf(module).file, module
	end
	local file: string = from and host.resolve(from, path)
		or object.fail(`cannot find the module "{path}"`)
	return file, modules.scriptOf(file)
end

local function finish(module: Module, name: string, succeeded: boolean, ...: any): any
	module.loader, module.value, module.hasFailed = nil, ..., not succeeded or select("#", ...) ~= 1
	for _, thread in module.waiting do
		if coroutine.status(thread) == "suspended" then
			scheduler.task.defer(thread)
		end
	end
	if not succeeded then
		error((...), 0)
	end
	return if module.hasFailed
		then object.fail(`Module code did not return exactly one value: {name}`)
		else module.value
end

function modules.require(from: string?, fromScript: any, path: any): any
	local file, script = find(from, fromScript, path)
	local key, name = script or file, if script then script:GetFullName() else `"{path}"`
	local module = loaded[key]
	if not loaded[key] then
		local new: Module = { loader = coroutine.running(), waiting = {}, value = nil }
		loaded[key] = new
		local function load(): ...any
			return modules.compile(file, script)()
		end
		-- What a module starts as it loads outlives the script that required it.
		local owner = scheduler.owners[coroutine.running()]
		scheduler.owners[coroutine.running()] = nil
		local results = table.pack(xpcall(load, stacks.remember))
		scheduler.owners[coroutine.running()] = owner
		return finish(new, name, table.unpack(results :: any, 1, results.n))
	elseif module.loader and coroutine.status(module.loader) == "suspended" then
		table.insert(module.waiting, coroutine.running())
		scheduler.waitsFor[coroutine.running()] = `{name} never finishes loading`
		coroutine.yield()
	end
	if module.loader or module.hasFailed then
		object.fail(`{name} is required while it is loading, or after it failed to load`)
	end
	return module.value
end

-- Runs a file as the first script.
function modules.start(file: string, ...: any): thread
	local script = modules.scriptOf(file)
	return scheduler.task.spawn(function(...: any)
		loaded[script or file] = { loader = coroutine.running(), waiting = {}, value = nil }
		modules.compile(file, script)(...)
	end, ...)
end

for _, className in { "ModuleScript", "Script" } do
	registry.behavior(className).getters.Source = function(state: instance.State): string
		if state.file and state.values.Source == nil then
			local source, problem = host.sourceOf(state.file)
			return source or object.fail(problem :: string)
		end
		return (instance.stored(state, registry.member(state.class, "Source") :: host.Member)) or ""
	end
	registry.behavior(className).setters.Source = function(state: instance.State, source: string)
		state.file = nil
		instance.store(state, "Source", source)
	end
end

-- Jest takes no strings in `require`, so the library is an instance too.
local library = instance.create(registry.class("ModuleScript") :: registry.Class, "Luaux")
library.file, library.object.Parent = TEST_LIBRARY, services.game.TestService

return modules
