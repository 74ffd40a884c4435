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

require("./classes/bindables")
require("./classes/humanoid")
require("./classes/json")
require("./classes/parts")

local globals = host.globals

for _, libraries: any in
	{
		require("./datatypes/vectors"),
		require("./datatypes/cframe"),
		require("./datatypes/colors"),
		require("./datatypes/shapes"),
		require("./datatypes/records"),
		require("./datatypes/datetime"),
	} :: { any }
do
	for name: string, library: any in libraries do
		globals[name] = if type(library) == "table" and not table.isfrozen(library :: any)
			then table.freeze(library :: any)
			else library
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

local function newInstance(className: string, parent: any): any
	local class = registry.class(object.expect(className, "string"))
	if not class or not class.isCreatable then
		return object.fail(`Unable to create an Instance of type "{className}"`)
	end
	local made = instance.create(class, nil).object
	made.Parent = parent
	return made
end

local function fromExisting(original: any): any
	local values = instance.stateOf(original).values
	local wasArchivable = original.Archivable
	values.Archivable = true
	local copy = original:Clone()
	values.Archivable, copy.Archivable = wasArchivable, wasArchivable
	copy:ClearAllChildren()
	return copy
end

local ownDebug: any = table.clone(debug :: any)
for _, name in { "profilebegin", "profileend", "setmemorycategory", "resetmemorycategory" } do
	ownDebug[name] = function() end
end
-- Jest loads a module afresh with this, where Studio allows it.
function ownDebug.loadmodule(module: any): any
	return modules.compile(instance.stateOf(module).file, module)
end

function globals.loadstring(text: string, name: string?): (any, string?)
	return host.loadText(
		object.expect(text, "string"),
		name or "loadstring",
		modules.environment(nil, nil)
	)
end

function globals.spawn(work: any)
	scheduler.delay(0, work)
end

globals.Instance = table.freeze({ new = newInstance, fromExisting = fromExisting })
globals.game, globals.workspace, globals.Game, globals.Workspace =
	services.game, services.workspace, services.game, services.workspace
globals.Enum, globals.Random, globals.debug = enums.Enum, host.random, table.freeze(ownDebug)
globals.task, globals.wait, globals.delay = scheduler.task, scheduler.wait, scheduler.delay
globals.print, globals.warn, globals._G, globals.shared =
	printer(false, "\t"), printer(true, " "), {}, {}
globals.require = modules.environment(nil, nil).require
scheduler.warn = globals.warn

return nil
