--!strict
-- `BindableEvent` and `BindableFunction`, which pass copies of tables.

local instance = require("./instance")
local object = require("../object")
local registry = require("./registry")
local scheduler = require("../scheduler")

-- A copy has no metatable. It keeps a table's list if there is one, and otherwise its keys as strings.
local function copy(value: any, open: { any }): any
	if type(value) ~= "table" then
		return value
	elseif table.find(open, value) then
		object.fail("tables cannot be cyclic")
	end
	local new: any, inside: { any } = {}, { value, table.unpack(open) }
	local length = rawlen(value :: any)
	for key: any, item: any in next, value :: any do
		if length == 0 or type(key) == "number" and key >= 1 and key <= length then
			new[if length == 0 then tostring(key) else key] = copy(item, inside)
		end
	end
	return new
end

local function copies(...: any): ...any
	local values = table.pack(...)
	for index = 1, values.n do
		values[index] = copy(values[index], {})
	end
	return table.unpack(values, 1, values.n)
end

registry.behavior("BindableEvent").methods.Fire = function(self: any, ...: any)
	instance.fire(instance.stateOf(self), "Event", copies(...))
end

registry.behavior("BindableFunction").methods.Invoke = function(self: any, ...: any): ...any
	local values = instance.stateOf(self).values
	while not values.OnInvoke do
		scheduler.task.wait()
	end
	return copies(values.OnInvoke(copies(...)))
end

return nil
