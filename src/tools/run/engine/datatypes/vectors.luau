--!strict
-- `Vector3`, which is Luau's own vector as in Roblox, and the other vectors.

local enums = require("./enums")
local host = require("../host")
local object = require("../object")

local function given(value: any): vector
	return object.expect(value, "Vector3")
end

local function unit(v: vector): vector
	return v / vector.magnitude(v)
end

local methods: any = {}

for name, whole: any in
	{ Abs = vector.abs, Ceil = vector.ceil, Floor = vector.floor, Sign = vector.sign } :: any
do
	methods[name] = function(self: any): vector
		return whole(given(self))
	end
end

for name, pairwise: any in
	{ Cross = vector.cross, Dot = vector.dot, Max = vector.max, Min = vector.min } :: any
do
	methods[name] = function(self: any, other: any, ...: any): any
		return pairwise(given(self), given(other), ...)
	end
end

function methods.Angle(self: any, other: any, axis: any): number
	return vector.angle(given(self), given(other), axis)
end

function methods.Lerp(self: any, goal: any, alpha: any): vector
	return given(self) + (given(goal) - given(self)) * object.number(alpha)
end

function methods.FuzzyEq(self: any, other: any, epsilon: any): boolean
	local room = (vector.abs(given(self)) + vector.one) * object.number(epsilon, 1e-5)
	local off = vector.abs(given(self) - given(other))
	return self == other or off.x <= room.x and off.y <= room.y and off.z <= room.z
end

methods.lerp, methods.isClose = methods.Lerp, methods.FuzzyEq
local getters: any =
	{ Magnitude = vector.magnitude, magnitude = vector.magnitude, Unit = unit, unit = unit }
local PLACES: { [any]: vector } =
	{ x = vector.create(1, 0, 0), y = vector.create(0, 1, 0), z = vector.create(0, 0, 1) }

host.setVectorMetatable({
	__type = "Vector3",
	__index = function(self: vector, key: any): any
		local place = string.lower(tostring(key))
		if getters[key] then
			return getters[key](self)
		elseif PLACES[place] then
			return if place == "x" then self.x elseif place == "y" then self.y else self.z
		end
		return methods[key] or object.fail(`{key} is not a valid member of Vector3`)
	end,
	__newindex = function(_: vector, key: any)
		object.fail(`{key} cannot be assigned to`)
	end,
})

local Vector3: any =
	{ zero = vector.zero, one = vector.one, xAxis = PLACES.x, yAxis = PLACES.y, zAxis = PLACES.z }

function Vector3.new(x: any, y: any, z: any): vector
	return vector.create(object.number(x, 0), object.number(y, 0), object.number(z, 0))
end

function Vector3.FromAxis(axis: any): vector
	return PLACES[string.lower(enums.item("Axis", axis).Name)]
end

function Vector3.FromNormalId(normal: any): vector
	local value = enums.item("NormalId", normal).Value
	local axis = Vector3.FromAxis(value % 3)
	return if value < 3 then axis else vector.zero - axis
end

Vector3.fromAxis, Vector3.fromNormalId = Vector3.FromAxis, Vector3.FromNormalId

-- The other kinds keep a vector as their state. `round` brings one to the values that the kind can hold.
local function defineVector(
	name: string,
	size: number,
	round: (vector) -> vector,
	kind: any
): ((vector) -> any, (any) -> vector)
	local make: any = nil
	local function from(v: vector): any
		local held = round(if size == 2 then vector.create(v.x, v.y, 0) else v)
		local z = if size == 3 then held.z else nil
		return make({ held, X = held.x, Y = held.y, Z = z, x = held.x, y = held.y, z = z } :: any)
	end
	local function held(value: any): vector
		return object.stateOf(value, name)[1]
	end
	local function factor(value: any): vector
		return if type(value) == "number" then vector.one * value else held(value)
	end
	kind.metamethods = {
		__add = function(one: any, other: any): any
			return from(held(one) + held(other))
		end,
		__sub = function(one: any, other: any): any
			return from(held(one) - held(other))
		end,
		__mul = function(one: any, other: any): any
			return from(factor(one) * factor(other))
		end,
		__div = function(one: any, other: any): any
			return from(factor(one) / factor(other))
		end,
		__idiv = function(one: any, other: any): any
			return from(vector.floor(factor(one) / factor(other)))
		end,
		__unm = function(one: any): any
			return from(-held(one))
		end,
	}
	function kind.text(state: any): string
		return object.list("%.9g", table.unpack({ state.X, state.Y, state.Z }))
	end
	make = object.define(name, kind)
	return from, held
end

local function exactly(v: vector): vector
	return v
end

local function toInt16(v: vector): vector
	local function wrap(value: number): number
		return (object.integer(value) + 32768) % 65536 - 32768
	end
	return vector.create(wrap(v.x), wrap(v.y), wrap(v.z))
end

local flatMethods: any, flatGetters: any = {}, {}
local fromFlat, flat =
	defineVector("Vector2", 2, exactly, { methods = flatMethods, getters = flatGetters })

for _, name in { "Abs", "Ceil", "Floor", "Sign", "Max", "Min" } do
	flatMethods[name] = function(...: any): any
		local all: { any } = { ... }
		for index, value in all do
			all[index] = flat(value)
		end
		return fromFlat(methods[name](table.unpack(all)))
	end
end

function flatMethods.Dot(self: any, other: any): number
	return vector.dot(flat(self), flat(other))
end

function flatMethods.Cross(self: any, other: any): number
	return vector.cross(flat(self), flat(other)).z
end

function flatMethods.Angle(self: any, other: any, isSigned: boolean?): number
	local angle = math.atan2(self:Cross(other), self:Dot(other))
	return if isSigned then angle else math.abs(angle)
end

function flatMethods.Lerp(self: any, goal: any, alpha: any): any
	return fromFlat(methods.Lerp(flat(self), flat(goal), alpha))
end

function flatMethods.FuzzyEq(self: any, other: any, epsilon: any): boolean
	local off = vector.abs(flat(self) - flat(other))
	return math.max(off.x, off.y) <= object.number(epsilon, 1e-5)
end

function flatGetters.Magnitude(state: any): number
	return vector.magnitude(state[1])
end

function flatGetters.Unit(state: any): any
	return fromFlat(unit(state[1]))
end

flatMethods.lerp, flatGetters.magnitude, flatGetters.unit =
	flatMethods.Lerp, flatGetters.Magnitude, flatGetters.Unit

local function library(from: (vector) -> any): any
	return {
		new = function(x: any, y: any, z: any): any
			return from(Vector3.new(x, y, z))
		end,
	}
end

local Vector2 = library(fromFlat)
for _, name in { "zero", "one", "xAxis", "yAxis" } do
	Vector2[name] = fromFlat(Vector3[name])
end

return {
	Vector3 = Vector3,
	Vector2 = Vector2,
	Vector2int16 = library((defineVector("Vector2int16", 2, toInt16, {}))),
	Vector3int16 = library((defineVector("Vector3int16", 3, toInt16, {}))),
}
