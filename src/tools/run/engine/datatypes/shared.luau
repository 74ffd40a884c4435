--!strict
-- `SharedTable`. There is only one thread of execution here, so every operation is atomic.

local object = require("../object")

type State = { elements: { [any]: any }, isFrozen: boolean }

local KEY_LIMIT = 2 ^ 32
local UNSTORABLE = { "function", "thread", "Instance", "RBXScriptSignal", "RBXScriptConnection" }

local SharedTable: any = {}

local function stateOf(value: any): State
	return object.stateOf(value, "SharedTable")
end

local function writableElements(value: any): { [any]: any }
	local state = stateOf(value)
	if state.isFrozen then
		object.fail("attempt to modify a frozen SharedTable")
	end
	return state.elements
end

local function checkKey(key: any): any
	local isIndex = type(key) == "number" and key % 1 == 0 and key >= 0 and key < KEY_LIMIT
	if not isIndex and type(key) ~= "string" then
		object.fail("a SharedTable's key is a string, or a whole number from 0 to 2^32 - 1")
	end
	return key
end

local metatable: any = { __type = "SharedTable" }
local make = object.withMetatable(metatable)

function metatable.__index(self: any, key: any): any
	return stateOf(self).elements[checkKey(key)]
end

function metatable.__newindex(self: any, key: any, value: any)
	if table.find(UNSTORABLE, typeof(value)) then
		object.fail(`a SharedTable cannot hold a {typeof(value)}`)
	end
	local stored = if type(value) == "table" then SharedTable.new(value) else value
	writableElements(self)[checkKey(key)] = stored
end

-- A loop sees the elements as they were when it began.
function metatable.__iter(self: any): ...any
	return next, table.clone(stateOf(self).elements)
end

function metatable.__tostring(): string
	return "SharedTable"
end

function SharedTable.new(elements: any): any
	local made = make({ elements = {}, isFrozen = false })
	for key: any, value: any in next, object.expect(elements or {}, "table") do
		made[key] = value
	end
	return made
end

-- `copies` holds the tables that were already copied, as a table may contain itself.
local function clone(original: any, isDeep: boolean?, isFrozen: boolean, copies: any): any
	local elements = table.clone(stateOf(original).elements)
	local copy = make({ elements = elements, isFrozen = isFrozen })
	copies[original] = copy
	for key, value in elements do
		if isDeep and object.is(value, "SharedTable") then
			elements[key] = copies[value] or clone(value, true, isFrozen, copies)
		end
	end
	return copy
end

function SharedTable.clone(original: any, isDeep: boolean?): any
	return clone(original, isDeep, false, {})
end

function SharedTable.cloneAndFreeze(original: any, isDeep: boolean?): any
	return clone(original, isDeep, true, {})
end

function SharedTable.clear(self: any)
	table.clear(writableElements(self))
end

function SharedTable.increment(self: any, key: any, delta: any): number
	local old = object.expect(writableElements(self)[checkKey(key)], "number")
	self[key] = old + object.number(delta)
	return old
end

function SharedTable.update(self: any, key: any, change: any)
	self[key] = object.expect(change, "function")(writableElements(self)[checkKey(key)])
end

function SharedTable.isFrozen(self: any): boolean
	return stateOf(self).isFrozen
end

function SharedTable.size(self: any): number
	local count = 0
	for _ in stateOf(self).elements do
		count += 1
	end
	return count
end

return { SharedTable = SharedTable }
