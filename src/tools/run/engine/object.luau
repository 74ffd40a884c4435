--!strict
-- Roblox's values are userdata. Each of ours has a table of state, which only the engine sees.

local host = require("./host")

export type Kind = {
	methods: { [string]: any }?,
	-- Each is given the state. Any other property is a string key of the state.
	getters: { [string]: (any) -> any }?,
	-- Each is given the state and a value, and returns what to store.
	setters: { [string]: (any, any) -> any }?,
	metamethods: { [string]: any }?,
	text: ((any) -> string)?,
	-- Whether two with the same state are still two.
	hasIdentity: boolean?,
}

local object = {}

local states: { [any]: any } = setmetatable({}, { __mode = "k" }) :: any
object.states = states

-- An error of the engine's is a string with no place, as in Roblox.
function object.fail(message: string): never
	error(message, 0)
end

function object.is(value: any, name: string): boolean
	return typeof(value) == name
end

function object.expect(value: any, name: string): any
	return if typeof(value) == name
		then value
		else object.fail(`invalid argument ({name} expected, got {typeof(value)})`)
end

function object.stateOf(value: any, name: string): any
	return states[object.expect(value, name)]
end

-- Roblox takes a string of digits for a number too.
function object.number(value: any, default: number?): number
	return if value == nil and default
		then default
		else tonumber(value or false) or object.expect(value, "number")
end

-- Rounds to the 32 bits that most of Roblox's values have.
function object.float(value: any, default: number?): number
	return vector.create(object.number(value, default), 0, 0).x
end

function object.integer(value: any, default: number?): number
	return (math.modf(object.number(value, default))) + 0
end

function object.list(format: string, ...: number): string
	local parts: { string } = {}
	for index, value in { ... } do
		parts[index] = string.format(format :: any, value)
	end
	return table.concat(parts, ", ")
end

local function isSame(one: any, other: any): boolean
	if type(one) ~= "table" or type(other) ~= "table" then
		return one == other
	end
	for key: any, value: any in one :: any do
		if not isSame(value, (other :: any)[key]) then
			return false
		end
	end
	return #one == #other
end

-- Returns a function from a state to a new value.
function object.withMetatable(metatable: any): (any) -> any
	local create: any = nil
	return function(state: any): any
		create = create or host.defineKind(metatable)
		local value = create()
		states[value] = state
		return value
	end
end

function object.define(name: string, kind: Kind): (any) -> any
	local methods: any, getters: any, setters: any =
		kind.methods or {}, kind.getters or {}, kind.setters or {}
	local metatable: any = kind.metamethods or {}
	metatable.__type = name
	function metatable.__index(self: any, key: any): any
		local state = states[self]
		local value = if type(key) == "string" then state[key] else nil
		if type(value) == "table" then
			return table.clone(value :: any)
		elseif value ~= nil then
			return value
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
		return if kind.text then kind.text(states[self]) else name
	end
	if not kind.hasIdentity then
		function metatable.__eq(one: any, other: any): boolean
			return isSame(states[one], states[other])
		end
	end
	return object.withMetatable(metatable)
end

-- Stands for something of Roblox's that is not here.
function object.lacking(name: string): (...any) -> ()
	return function()
		object.fail(`luaux run does not have \`{name}\`: only Roblox does`)
	end
end

return object
