--!strict
-- `require("@luaux/test")`: what a test needs to play the engine's part.

local instance = require("./classes/instance")
local modules = require("./modules")
local object = require("./object")
local registry = require("./classes/registry")
local scheduler = require("./scheduler")
local signal = require("./signal")

local library = {}

function library.fire(event: any, ...: any)
	signal.fire(object.expect(event, "RBXScriptSignal"), ...)
end

-- Returns a function that takes the stub away again.
function library.stub(className: string, method: string, replacement: (...any) -> ...any): () -> ()
	local class = registry.class(object.expect(className, "string"))
		or object.fail(`{className} is not a class`)
	local member = registry.member(class :: registry.Class, object.expect(method, "string"))
	if not member or member.kind ~= "method" then
		object.fail(`{className} has no method {method}`)
	end
	local stubs = registry.behavior(className).stubs
	local before = stubs[method]
	stubs[method] = object.expect(replacement, "function")
	return function()
		stubs[method] = before
	end
end

-- Sets a property, even one that only the engine can.
function library.set(target: any, property: string, value: any)
	local state = instance.stateOf(target)
	local member = registry.member(state.class, object.expect(property, "string"))
	if not member or member.kind ~= "property" or member.isWritable then
		target[property] = value
	elseif registry.find(state.class, "getters", member.name) then
		object.fail(`{property} follows from other things here, and cannot be set`)
	else
		instance.store(state, member.name, instance.convert(member, value))
	end
end

function library.start(script: any): thread
	local state = instance.stateOf(script)
	if not state.class.isA.BaseScript then
		object.fail(`{script:GetFullName()} is a {state.class.name}, not a script`)
	end
	return scheduler.task.spawn(scheduler.create(modules.compile(state.file, script), state))
end

return table.freeze(library)
