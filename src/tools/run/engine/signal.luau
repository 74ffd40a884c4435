--!strict
-- `RBXScriptSignal` and `RBXScriptConnection`.

local object = require("./object")
local scheduler = require("./scheduler")

-- The state of a connection.
type Listener = {
	Connected: boolean,
	-- A handler, or a thread that is in `Wait`.
	target: any,
	-- The list that it is in.
	siblings: { any },
	isOnce: boolean,
	owner: scheduler.Owner?,
	-- `Disconnect` drops the deferred calls that are pending. Other ways to disconnect do not.
	dropsPendingCalls: boolean,
}

type State = { name: string, listeners: { Listener }, isClientOnly: boolean? }

-- How often a deferred signal may lead to itself.
local MAX_REENTRY = 10

local signal = { isDeferred = false }

local function stateOf(value: any): State
	return object.stateOf(value, "RBXScriptSignal")
end

local function disconnect(listener: Listener)
	if listener.Connected then
		listener.Connected = false
		table.remove(listener.siblings, table.find(listener.siblings, listener))
	end
end

local connectionMethods: any = {}

function connectionMethods.Disconnect(self: any)
	local listener: Listener = object.stateOf(self, "RBXScriptConnection")
	listener.dropsPendingCalls = true
	disconnect(listener)
end

local makeConnection = object.define("RBXScriptConnection", {
	hasIdentity = true,
	methods = connectionMethods,
	oldNames = "connected disconnect",
	toString = function()
		return "Connection"
	end,
})

local function listen(self: any, target: any, isOnce: boolean): Listener
	local state = stateOf(self)
	if state.isClientOnly and not scheduler.isClient() then
		object.fail(`{state.name} event can only be used from local scripts`)
	end
	local listener: Listener = {
		Connected = true,
		target = target,
		siblings = state.listeners :: any,
		isOnce = isOnce,
		owner = scheduler.currentOwner(),
		dropsPendingCalls = false,
	}
	table.insert(state.listeners, listener)
	return listener
end

local methods: any = { ConnectParallel = object.unsupported("ConnectParallel") }

function methods.Connect(self: any, handler: any): any
	return makeConnection(listen(self, object.expect(handler, "function"), false))
end

function methods.Once(self: any, handler: any): any
	return makeConnection(listen(self, object.expect(handler, "function"), true))
end

-- `problem` is what to say if the signal never fires.
function signal.wait(self: any, problem: string): ...any
	local listener = listen(self, coroutine.running(), true)
	return scheduler.suspend(problem, function()
		disconnect(listener)
	end)
end

function methods.Wait(self: any): ...any
	return signal.wait(self, `{self} never fires`)
end

local makeSignal = object.define("RBXScriptSignal", {
	hasIdentity = true,
	methods = methods,
	oldNames = "connect wait",
	toString = function(state: any)
		return `Signal {state.name}`
	end,
})

function signal.new(name: string, isClientOnly: boolean?): any
	local state: State = { name = name, listeners = {}, isClientOnly = isClientOnly }
	return makeSignal(state)
end

function signal.hasListeners(self: any): boolean
	return self ~= nil and object.states[self].listeners[1] ~= nil
end

local function threadFor(listener: Listener): thread
	local target = listener.target
	if type(target) == "thread" then
		return target
	elseif not signal.isDeferred then
		return scheduler.create(target, listener.owner)
	end
	return scheduler.create(function(...: any)
		if not listener.dropsPendingCalls then
			listener.target(...)
		end
	end, listener.owner)
end

local function reentryDepth(self: any, cause: scheduler.Cause?): number
	if not cause then
		return 0
	end
	return reentryDepth(self, cause.earlier) + (if cause.signal == self then 1 else 0)
end

-- Whether the listener's script was stopped, or its waiting thread was ended or resumed by others.
local function isAbandoned(listener: Listener): boolean
	local owner, target = listener.owner, listener.target
	if owner and owner.isStopped then
		return true
	end
	return type(target) == "thread" and coroutine.status(target) ~= "suspended"
end

-- `self` may be nil, for an event that no script has asked for.
function signal.fire(self: any, ...: any)
	if not signal.hasListeners(self) then
		return
	elseif reentryDepth(self, scheduler.cause) >= MAX_REENTRY then
		local problem = `Maximum event re-entrancy depth exceeded for {self}`
		scheduler.report(coroutine.running(), problem)
		return
	end
	for _, listener in table.clone(stateOf(self).listeners) do
		local isLive = listener.Connected and not isAbandoned(listener)
		if listener.isOnce or not isLive then
			disconnect(listener)
		end
		if isLive and signal.isDeferred then
			scheduler.defer(threadFor(listener), { signal = self, earlier = scheduler.cause }, ...)
		elseif isLive then
			scheduler.resume(threadFor(listener), ...)
		end
	end
end

function signal.disconnectAll(self: any)
	for _, listener in table.clone(stateOf(self).listeners) do
		disconnect(listener)
	end
end

return signal
