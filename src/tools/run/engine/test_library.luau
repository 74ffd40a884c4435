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
	if not class then
		return object.fail(`{className} is not a class`)
	end
	local member = registry.member(class, object.expect(method, "string"))
	if not member or member.kind ~= "method" then
		return object.fail(`{className} has no method {method}`)
	end
	local stubs, name = registry.behavior(className).stubs, member.name
	local before = stubs[name]
	stubs[name] = object.expect(replacement, "function")
	return function()
		stubs[name] = before
	end
end

-- Sets a property, even one that only the engine can.
function library.set(target: any, property: string, value: any)
	local state = instance.stateOf(target)
	local member = registry.member(state.class, object.expect(property, "string"))
	if not member or member.kind ~= "property" or member.isWritable then
		target[property] = value
		return
	end
	local setter: any = registry.find(state.class, "setters", member.name)
	if setter then
		(setter :: any)(state, instance.convert(member, value))
	elseif registry.find(state.class, "getters", member.name) then
		object.fail(`{property} is computed from other things, and cannot be set`)
	else
		instance.store(state, member.name, instance.convert(member, value))
	end
end

-- Calls a callback such as `OnServerInvoke`, which scripts can set but not read.
function library.invoke(target: any, callback: string, ...: any): ...any
	local state = instance.stateOf(target)
	local member = registry.member(state.class, object.expect(callback, "string"))
	if not member or member.kind ~= "callback" then
		return object.fail(`{state.class.name} has no callback {callback}`)
	end
	local handler = state.values[member.name]
	if not handler then
		object.fail(`nothing has set {instance.fullName(state)}.{callback}`)
	end
	return handler(...)
end

function library.start(script: any): thread
	local state = instance.stateOf(script)
	if not state.class.isA.BaseScript then
		object.fail(`{script:GetFullName()} is a {state.class.name}, not a script`)
	end
	local isClient = state.class.isA.LocalScript or script.RunContext.Name == "Client"
	-- A script that is started again, as after `Disabled`, loses the threads of its earlier run.
	instance.stopScript(state)
	state.running = { isClient = isClient, isStopped = false }
	local thread = scheduler.create(modules.compile(state.file, script), state.running)
	return scheduler.task.spawn(thread)
end

return table.freeze(library)
