--!strict
-- `Enum`, from the reflection database.

local host = require("../host")
local object = require("../object")

type Enum = { name: string, items: { any }, byNameOrValue: { [any]: any } }

-- Items that Roblox has renamed, and whose old names still work.
local OLD_NAMES: { [string]: { [string]: string }? } = {
	Font = { GothamSemibold = "GothamMedium" },
	RaycastFilterType = { Blacklist = "Exclude", Whitelist = "Include" },
}

-- The enums that scripts have used so far.
local loaded: { [string]: any } = {}

local makeItem = object.define("EnumItem", {
	hasIdentity = true,
	methods = {
		IsA = function(self: any, name: string): boolean
			return tostring(self.EnumType) == name
		end,
	} :: any,
	toString = function(state: any)
		return `Enum.{state.EnumType}.{state.Name}`
	end,
})

local methods: any = {}

function methods.GetEnumItems(self: any): { any }
	return table.clone(object.stateOf(self, "Enum").items)
end

function methods.FromName(self: any, name: string): any
	return object.stateOf(self, "Enum").byNameOrValue[object.expect(name, "string")]
end

function methods.FromValue(self: any, value: number): any
	return object.stateOf(self, "Enum").byNameOrValue[object.number(value)]
end

local makeEnum = object.withMetatable({
	__type = "Enum",
	__index = function(self: any, key: any): any
		local state: Enum = object.states[self]
		local item = if type(key) == "string" then state.byNameOrValue[key] else nil
		return item
			or methods[key]
			or object.fail(`{key} is not a valid member of "Enum.{state.name}"`)
	end,
	__tostring = function(self: any): string
		return object.states[self].name
	end,
})

local function load(name: string, values: { [string]: number }): any
	local state: Enum = { name = name, items = {}, byNameOrValue = {} }
	local enum = makeEnum(state)
	for itemName, value in values do
		local item = makeItem({ Name = itemName, Value = value, EnumType = enum })
		table.insert(state.items, item)
		state.byNameOrValue[itemName], state.byNameOrValue[value] = item, item
	end
	table.sort(state.items, function(one: any, other: any): boolean
		return one.Value < other.Value
	end)
	for old, new in (OLD_NAMES[name] or {}) :: { [string]: string } do
		state.byNameOrValue[old] = state.byNameOrValue[new]
	end
	return enum
end

local function find(name: string): any
	if not loaded[name] then
		local values = host.enumItems(name)
		loaded[name] = values and load(name, values)
	end
	return loaded[name]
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
		if key == "GetEnums" then
			return getEnums
		end
		return find(tostring(key)) or object.fail(`{key} is not a valid member of "Enum"`)
	end,
	__tostring = function(): string
		return "Enums"
	end,
})({})

-- An item of the enum, from the item itself, its name or its value.
local function toItem(enumName: string, value: any, default: string?): any
	local enum = find(enumName)
	local item = value
	if not object.is(value, "EnumItem") then
		item = object.states[enum].byNameOrValue[if value == nil then default else value]
	end
	if not item or item.EnumType ~= enum then
		object.fail(`invalid value {value} for enum {enumName}`)
	end
	return item
end

return { Enum = Enum, item = toItem }
