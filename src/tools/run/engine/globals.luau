--!strict
-- Gives scripts Roblox's globals.

local enums = require("./datatypes/enums")
local host = require("./host")
local instance = require("./classes/instance")
local modules = require("./modules")
local object = require("./object")
local registry = require("./classes/registry")
local scheduler = require("./scheduler")
local services = require("./classes/services")
local tree = require("./classes/tree")

require("./classes/attributes")
require("./classes/bindables")
require("./classes/humanoid")
require("./classes/json")
require("./classes/parts")
require("./classes/players")
require("./classes/properties")
require("./classes/query")

local globals = host.globals

-- Each of these modules returns a table of globals.
local datatypes: { any } = {
	require("./datatypes/cframe"),
	require("./datatypes/colors"),
	require("./datatypes/datetime"),
	require("./datatypes/random"),
	require("./datatypes/records"),
	require("./datatypes/shapes"),
	require("./datatypes/shared"),
	require("./datatypes/vectors"),
}
for _, exported in datatypes do
	for name: string, value: any in exported do
		globals[name] = value
	end
end

local function printer(isWarning: boolean, separator: string): (...any) -> ()
	return function(...)
		local words = {}
		for index = 1, select("#", ...) do
			words[index] = tostring((select(index, ...)))
		end
		if not host.write(isWarning, table.concat(words, separator)) then
			error("cannot write the output", 2)
		end
	end
end

globals.print = printer(false, "\t")
globals.warn = printer(true, " ")
scheduler.warn = globals.warn

local Instance: any = {}

function Instance.new(className: string, parent: any): any
	local class = registry.class(object.expect(className, "string"))
	if not class or not class.isCreatable then
		return object.fail(`Unable to create an Instance of type "{className}"`)
	end
	local made = instance.create(class, nil).object
	made.Parent = parent
	return made
end

function Instance.fromExisting(original: any): any
	local state = instance.stateOf(original)
	if not state.class.isCreatable then
		object.fail(`Unable to create an Instance of type "{state.class.name}"`)
	end
	return tree.copyWithoutChildren(state).object
end

local debugLibrary: any = table.clone(debug :: any)
for _, name in { "profilebegin", "profileend", "setmemorycategory", "resetmemorycategory" } do
	debugLibrary[name] = function() end
end

-- Jest loads a module afresh with this, where Studio allows it.
function debugLibrary.loadmodule(module: any): any
	return modules.compile(instance.stateOf(module).file, module)
end

-- A coroutine belongs to the script that made it, and stops with that script.
local coroutineLibrary: any = table.clone(coroutine :: any)

function coroutineLibrary.create(work: any): thread
	return scheduler.create(object.expect(work, "function"), scheduler.currentOwner())
end

function coroutineLibrary.wrap(work: any): any
	local owner = scheduler.currentOwner()
	object.expect(work, "function")
	if not owner then
		return coroutine.wrap(work)
	end
	return coroutine.wrap(function(...: any): ...any
		scheduler.owners[coroutine.running()] = owner
		return work(...)
	end)
end

function globals.loadstring(text: string, name: string?): (any, string?)
	local environment = modules.environment(nil, nil)
	return host.loadText(object.expect(text, "string"), name or "loadstring", environment)
end

function globals.collectgarbage(operation: string): number
	if operation ~= "count" then
		object.fail("collectgarbage must be called with 'count'; use gcinfo() instead")
	end
	return gcinfo()
end

function globals.spawn(work: any)
	scheduler.oldDelay(0, work)
end

globals.Enum = enums.Enum
globals.Instance = Instance
globals.coroutine = coroutineLibrary
globals.debug = debugLibrary
globals.delay = scheduler.oldDelay
globals.game = services.game
globals.require = modules.environment(nil, nil).require
globals.task = scheduler.task
globals.wait = scheduler.oldWait
globals.workspace = services.workspace
globals.ypcall = pcall

for _, old in { "Delay", "ElapsedTime", "Game", "Spawn", "Wait", "Workspace" } do
	globals[old] = globals[string.gsub(old, "^.", string.lower)]
end

-- No script can change a library in Roblox.
for name, value in globals do
	if name ~= "_G" and type(value) == "table" and not table.isfrozen(value :: any) then
		table.freeze(value :: any)
	end
end

globals._G = {}
globals.shared = {}

return nil
