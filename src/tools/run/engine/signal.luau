--!strict
-- `RBXScriptSignal` and its connections.

local object = require("./object")
local scheduler = require("./scheduler")

type Listener = { Connected: boolean, [number]: any }
-- Scripts cannot read number keys. A listener holds its function or thread, its signal, whether it is for one firing,
-- the script that made it, and whether `Disconnect` was called. A signal holds its name, its listeners and, if it
-- cannot be used, why not.
type State = { [number]: any }

-- How often a deferred signal may lead to itself.
local MAX_REENTRY = 10

local signal = { isDeferred = false }

local function disconnect(listener: Listener)
	local listeners = listener[2][2]
	local index = table.find(listeners, listener)
	listener.Connected = false
	if index then
		table.remove(listeners, index)
	end
end

local makeConnection = object.define("RBXScriptConnection", {
	hasIdentity = true,
	methods = {
		Disconnect = function(self: any)
			local listener = object.stateOf(self, "RBXScriptConnection")
			listener[5] = true
			disconnect(listener)
		end,
		disconnect = function(self: any)
			self:Disconnect()
		end,
	} :: any,
	text = function()
		return "Connection"
	end,
})

local function listen(self: any, work: any, isOnce: boolean): Listener
	local state: State = object.stateOf(self, "RBXScriptSignal")
	if state[3] then
		object.fail(state[3])
	end
	local listener: Listener = {
		work,
		state,
		isOnce,
		scheduler.owners[coroutine.running()] or false,
		Connected = true,
	} :: any
	table.insert(state[2], listener)
	return listener
end

local methods: any = {}

function methods.Connect(self: any, handler: any): any
	return makeConnection(listen(self, object.expect(handler, "function"), false))
end

function methods.Once(self: any, handler: any): any
	return makeConnection(listen(self, object.expect(handler, "function"), true))
end

function methods.Wait(self: any): ...any
	listen(self, coroutine.running(), true)
	scheduler.waitsFor[coroutine.running()] = `{self} never fires`
	return coroutine.yield()
end

methods.connect, methods.wait, methods.ConnectParallel =
	methods.Connect, methods.Wait, object.lacking("ConnectParallel")

local make = object.define("RBXScriptSignal", {
	hasIdentity = true,
	methods = methods,
	text = function(state: any)
		return `Signal {state[1]}`
	end,
})

function signal.new(name: string, refusal: string?): any
	return make({ name :: any, {}, refusal })
end

function signal.hasListeners(self: any): boolean
	return self ~= nil and object.states[self][2][1] ~= nil
end

local function threadOf(listener: Listener): thread
	local work = listener[1]
	if type(work) == "thread" then
		return work
	end
	local function unlessDisconnected(...: any)
		if not listener[5] then
			work(...)
		end
	end
	return scheduler.create(
		if signal.isDeferred then unlessDisconnected else work,
		listener[4] or nil
	)
end

local function countAmong(cause: scheduler.Cause?, self: any): number
	return if cause
		then countAmong(cause.earlier, self) + (if cause.signal == self then 1 else 0)
		else 0
end

-- `self` may be nil, for an event that no script has asked for.
function signal.fire(self: any, ...: any)
	if not signal.hasListeners(self) then
		return
	end
	if countAmong(scheduler.cause, self) >= MAX_REENTRY then
		scheduler.report(coroutine.running(), `Maximum event re-entrancy depth exceeded for {self}`)
		return
	end
	for _, listener: Listener in table.clone(object.states[self][2]) :: { Listener } do
		local work = listener[1]
		local isLive = listener.Connected
			and (type(work) ~= "thread" or coroutine.status(work) == "suspended")
		if listener[3] then
			disconnect(listener)
		end
		if isLive and signal.isDeferred then
			scheduler.defer(threadOf(listener), { signal = self, earlier = scheduler.cause }, ...)
		elseif isLive then
			scheduler.resume(threadOf(listener), ...)
		end
	end
end

function signal.disconnectAll(self: any)
	for _, listener: Listener in table.clone(object.states[self][2]) :: { Listener } do
		disconnect(listener)
	end
end

return signal
