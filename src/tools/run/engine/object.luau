--!strict
-- Defines Roblox's datatypes, and checks arguments. Each value is a userdata, with a table of state
-- that only the engine sees.

local host = require("./host")

-- Scripts can read the keys of a value's state that start with a capital letter.
export type Definition = {
	methods: { [string]: any }?,
	-- Each is given the state.
	getters: { [string]: (any) -> any }?,
	-- Each is given the state and a value, and returns what to store.
	setters: { [string]: (any, any) -> any }?,
	metamethods: { [string]: any }?,
	-- The members that old scripts spell in lower case, with spaces between them.
	oldNames: string?,
	toString: ((any) -> string)?,
	-- Whether two values with the same state are unequal.
	hasIdentity: boolean?,
}

local object = {}

local states: { [any]: any } = setmetatable({}, { __mode = "k" }) :: any
object.states = states

-- As in Roblox, the engine's errors are strings with no file and line.
function object.fail(message: string): never
	error(message, 0)
end

-- Returns a function that raises, in place of one that the engine lacks.
function object.unsupported(name: string): (...any) -> ()
	return function()
		object.fail(`luaux run does not have \`{name}\`: only Roblox does`)
	end
end

function object.is(value: any, typeName: string): boolean
	return typeof(value) == typeName
end

function object.expect(value: any, typeName: string): any
	if not object.is(value, typeName) then
		object.fail(`invalid argument ({typeName} expected, got {typeof(value)})`)
	end
	return value
end

function object.stateOf(value: any, typeName: string): any
	return states[object.expect(value, typeName)]
end

-- Roblox takes a string of digits for a number too.
function object.number(value: any, default: number?): number
	if value == nil and default then
		return default
	end
	return tonumber(value or false) or object.expect(value, "number")
end

-- Rounds to the 32 bits that most of Roblox's values have.
function object.float(value: any, default: number?): number
	return vector.create(object.number(value, default), 0, 0).x
end

-- Rounds towards zero. Adding 0 turns -0 into 0.
function object.integer(value: any, default: number?): number
	return (math.modf(object.number(value, default))) + 0
end

function object.formatNumbers(format: string, ...: number): string
	local parts: { string } = {}
	for index, value in { ... } do
		parts[index] = string.format(format :: any, value)
	end
	return table.concat(parts, ", ")
end

local function deepEquals(one: any, other: any): boolean
	if type(one) ~= "table" or type(other) ~= "table" then
		return one == other
	end
	for key: any, value: any in one :: any do
		if not deepEquals(value, (other :: any)[key]) then
			return false
		end
	end
	for key: any in other :: any do
		if (one :: any)[key] == nil then
			return false
		end
	end
	return true
end

-- Returns a function that makes a value from its state.
function object.withMetatable(metatable: any): (any) -> any
	-- Most scripts use few of the datatypes, so each is only registered on first use.
	local create: any = nil
	return function(state: any): any
		create = create or host.defineUserdata(metatable)
		local value = create()
		states[value] = state
		return value
	end
end

-- Returns a function that makes a value from its state.
function object.define(name: string, definition: Definition): (any) -> any
	local methods: any = definition.methods or {}
	local getters: any = definition.getters or {}
	local setters: any = definition.setters or {}
	local newNames: { [any]: string } = {}
	for old in string.gmatch(definition.oldNames or "", "%w+") do
		newNames[old] = string.gsub(old :: string, "^.", string.upper)
	end

	local metatable: any = definition.metamethods or {}
	metatable.__type = name

	function metatable.__index(self: any, asked: any): any
		local state, key: any = states[self], newNames[asked] or asked
		local field = state[key]
		if field ~= nil and string.find(key, "^%u") then
			return if type(field) == "table" then table.clone(field :: any) else field
		elseif getters[key] then
			return getters[key](state)
		end
		return methods[key] or object.fail(`{key} is not a valid member of {name}`)
	end

	function metatable.__newindex(self: any, key: any, value: any)
		local setter: any = setters[key] or object.fail(`{key} cannot be assigned to`)
		states[self][key] = (setter :: any)(states[self], value)
	end

	function metatable.__tostring(self: any): string
		return if definition.toString then definition.toString(states[self]) else name
	end

	if not definition.hasIdentity then
		function metatable.__eq(one: any, other: any): boolean
			return deepEquals(states[one], states[other])
		end
	end
	return object.withMetatable(metatable)
end

return object
