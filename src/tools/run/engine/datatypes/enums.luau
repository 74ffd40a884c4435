--!strict
-- `Enum`, from the reflection database.

local host = require("../host")
local object = require("../object")

type Enum = { name: string, items: { any }, byKey: { [any]: any } }

local known: { [string]: any } = {}

local makeItem = object.define("EnumItem", {
	hasIdentity = true,
	methods = {
		IsA = function(self: any, name: string): boolean
			return tostring(self.EnumType) == name
		end,
	} :: any,
	text = function(state: any)
		return `Enum.{state.EnumType}.{state.Name}`
	end,
})

local methods: any = {}

function methods.GetEnumItems(self: any): { any }
	return table.clone(object.stateOf(self, "Enum").items)
end

function methods.FromName(self: any, name: string): any
	return object.stateOf(self, "Enum").byKey[object.expect(name, "string")]
end

function methods.FromValue(self: any, value: number): any
	return object.stateOf(self, "Enum").byKey[object.number(value)]
end

local makeEnum = object.withMetatable({
	__type = "Enum",
	__index = function(self: any, key: any): any
		local state: Enum = object.states[self]
		local item = if type(key) == "string" then state.byKey[key] else nil
		return item
			or methods[key]
			or object.fail(`{key} is not a valid member of "Enum.{state.name}"`)
	end,
	__tostring = function(self: any): string
		return object.states[self].name
	end,
})

local function find(name: string): any
	local values = if known[name] then nil else host.enumItems(name)
	if values then
		local state: Enum = { name = name, items = {}, byKey = {} }
		known[name] = makeEnum(state)
		for itemName, value in values do
			local item = makeItem({ Name = itemName, Value = value, EnumType = known[name] })
			table.insert(state.items, item)
			state.byKey[itemName], state.byKey[value] = item, item
		end
		table.sort(state.items, function(one: any, other: any): boolean
			return one.Value < other.Value
		end)
	end
	return known[name]
end

local function getEnums(): { any }
	local all = {}
	for index, name in host.enumNames() do
		all[index] = find(name)
	end
	return all
end

local Enum: any = object.withMetatable({
	__type = "Enums",
	__index = function(_: any, key: any): any
		return if key == "GetEnums"
			then getEnums
			else find(tostring(key)) or object.fail(`{key} is not a valid member of "Enum"`)
	end,
	__tostring = function(): string
		return "Enums"
	end,
})({})

-- An item of the enum, from itself, its name or its value.
local function item(name: string, value: any, default: string?): any
	local enum = find(name)
	local found = if object.is(value, "EnumItem")
		then value
		else object.states[enum].byKey[value or default or false]
	return if found and found.EnumType == enum
		then found
		else object.fail(`invalid value {value} for enum {name}`)
end

return { Enum = Enum, item = item }
