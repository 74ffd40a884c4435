--!strict
-- `BindableEvent` and `BindableFunction`, which pass copies of tables.

local instance = require("./instance")
local object = require("../object")
local registry = require("./registry")
local signal = require("../signal")

-- A copy has no metatable. If the table has a list, only that is kept. Otherwise, every key becomes
-- a string. `enclosing` holds the tables that this one is inside.
local function copy(value: any, enclosing: { [any]: boolean? }): any
	if type(value) ~= "table" then
		return value
	elseif enclosing[value] then
		object.fail("tables cannot be cyclic")
	end
	enclosing[value] = true
	local new: any, length = {}, rawlen(value :: any)
	for key: any, item: any in next, value :: any do
		if length == 0 then
			new[tostring(key)] = copy(item, enclosing)
		elseif type(key) == "number" and key >= 1 and key <= length then
			new[key] = copy(item, enclosing)
		end
	end
	enclosing[value] = nil
	return new
end

local function copyAll(...: any): ...any
	local values = table.pack(...)
	for index = 1, values.n do
		values[index] = copy(values[index], {})
	end
	return table.unpack(values, 1, values.n)
end

registry.behavior("BindableEvent").methods.Fire = function(self: any, ...: any)
	instance.fire(instance.stateOf(self), "Event", copyAll(...))
end

registry.behavior("BindableFunction").methods.Invoke = function(self: any, ...: any): ...any
	local state = instance.stateOf(self)
	while not state.values.OnInvoke do
		local problem = `nothing sets {instance.fullName(state)}.OnInvoke`
		signal.wait(instance.signal(state, "Callback(OnInvoke)"), problem)
	end
	return copyAll(state.values.OnInvoke(copyAll(...)))
end

return nil
