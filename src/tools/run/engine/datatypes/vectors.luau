--!strict
-- `Vector3`, which is Luau's own vector as in Roblox, and the other vectors.

local enums = require("./enums")
local host = require("../host")
local object = require("../object")

local DEFAULT_EPSILON = 1e-5
local X, Y, Z = vector.create(1, 0, 0), vector.create(0, 1, 0), vector.create(0, 0, 1)

local function checked(value: any): vector
	return object.expect(value, "Vector3")
end

local function unit(v: vector): vector
	return v / vector.magnitude(v)
end

local methods: any = {}

-- These are the functions of Luau's `vector` library, as methods.
for _, name in { "Abs", "Ceil", "Floor", "Sign" } do
	local apply = (vector :: any)[string.lower(name)]
	methods[name] = function(self: any): vector
		return apply(checked(self))
	end
end
for _, name in { "Angle", "Cross", "Dot", "Max", "Min" } do
	local apply = (vector :: any)[string.lower(name)]
	methods[name] = function(self: any, other: any, ...: any): any
		return apply(checked(self), checked(other), ...)
	end
end

function methods.Lerp(self: any, goal: any, alpha: any): vector
	return checked(self) + (checked(goal) - checked(self)) * object.number(alpha)
end

function methods.FuzzyEq(self: any, other: any, epsilon: any): boolean
	local scale = vector.abs(checked(self)) + vector.one
	local allowed = scale * object.number(epsilon, DEFAULT_EPSILON)
	local gap = vector.abs(checked(self) - checked(other))
	return self == other or gap.x <= allowed.x and gap.y <= allowed.y and gap.z <= allowed.z
end

methods.lerp, methods.isClose = methods.Lerp, methods.FuzzyEq

local getters: any = { Magnitude = vector.magnitude, Unit = unit }

-- The VM reads `v.X` by itself. These are for `v[name]`.
function getters.X(v: vector): number
	return v.x
end

function getters.Y(v: vector): number
	return v.y
end

function getters.Z(v: vector): number
	return v.z
end

for _, name in { "Magnitude", "Unit", "X", "Y", "Z" } do
	getters[string.lower(name)] = getters[name]
end

host.setVectorMetatable({
	__type = "Vector3",
	__metatable = "The metatable is locked",
	__index = function(self: vector, key: any): any
		if getters[key] then
			return getters[key](self)
		end
		return methods[key] or object.fail(`{key} is not a valid member of Vector3`)
	end,
	__newindex = function(_: vector, key: any)
		object.fail(`{key} cannot be assigned to`)
	end,
})

local Vector3: any = { zero = vector.zero, one = vector.one, xAxis = X, yAxis = Y, zAxis = Z }

function Vector3.new(x: any, y: any, z: any): vector
	return vector.create(object.number(x, 0), object.number(y, 0), object.number(z, 0))
end

function Vector3.FromAxis(axis: any): vector
	return ({ X, Y, Z })[enums.item("Axis", axis).Value + 1]
end

-- `NormalId` has the three positive directions first, and then their opposites.
function Vector3.FromNormalId(normal: any): vector
	local value = enums.item("NormalId", normal).Value
	local axis = Vector3.FromAxis(value % 3)
	return if value < 3 then axis else vector.zero - axis
end

Vector3.fromAxis, Vector3.fromNormalId = Vector3.FromAxis, Vector3.FromNormalId

type VectorType = { wrap: (vector) -> any, unwrap: (any) -> vector, new: (any, any, any) -> any }

-- Defines a type that keeps a Luau vector as its state. `round` brings a vector to the values that
-- the type can hold.
local function defineVector(
	name: string,
	dimensions: number,
	round: (vector) -> vector,
	definition: any
): VectorType
	local make: any = nil
	local function wrap(v: vector): any
		local value = round(if dimensions == 2 then vector.create(v.x, v.y, 0) else v)
		local z = if dimensions == 3 then value.z else nil
		return make({ value = value, X = value.x, Y = value.y, Z = z })
	end
	local function unwrap(value: any): vector
		return object.stateOf(value, name).value
	end
	local function factor(value: any): vector
		return if type(value) == "number" then vector.one * value else unwrap(value)
	end
	definition.metamethods = {
		__add = function(one: any, other: any): any
			return wrap(unwrap(one) + unwrap(other))
		end,
		__sub = function(one: any, other: any): any
			return wrap(unwrap(one) - unwrap(other))
		end,
		__mul = function(one: any, other: any): any
			return wrap(factor(one) * factor(other))
		end,
		__div = function(one: any, other: any): any
			return wrap(factor(one) / factor(other))
		end,
		__idiv = function(one: any, other: any): any
			return wrap(vector.floor(factor(one) / factor(other)))
		end,
		__unm = function(one: any): any
			return wrap(-unwrap(one))
		end,
	}
	definition.oldNames = "x y z lerp magnitude unit"
	function definition.toString(state: any): string
		return object.formatNumbers("%.9g", table.unpack({ state.X, state.Y, state.Z }))
	end
	make = object.define(name, definition)

	local function new(x: any, y: any, z: any): any
		return wrap(Vector3.new(x, y, z))
	end
	return { wrap = wrap, unwrap = unwrap, new = new }
end

local function toInt16(v: vector): vector
	local function overflow(value: number): number
		return (math.floor(value) + 32768) % 65536 - 32768
	end
	return vector.create(overflow(v.x), overflow(v.y), overflow(v.z))
end

local methods2: any, getters2: any = {}, {}
local vector2 = defineVector("Vector2", 2, checked, { methods = methods2, getters = getters2 })
local wrap2, unwrap2 = vector2.wrap, vector2.unwrap

for _, name in { "Abs", "Ceil", "Floor", "Sign", "Max", "Min" } do
	methods2[name] = function(...: any): any
		local operands: { any } = { ... }
		for index, operand in operands do
			operands[index] = unwrap2(operand)
		end
		return wrap2(methods[name](table.unpack(operands)))
	end
end

function methods2.Dot(self: any, other: any): number
	return vector.dot(unwrap2(self), unwrap2(other))
end

function methods2.Cross(self: any, other: any): number
	return vector.cross(unwrap2(self), unwrap2(other)).z
end

function methods2.Angle(self: any, other: any, isSigned: boolean?): number
	local angle = math.atan2(self:Cross(other), self:Dot(other))
	return if isSigned then angle else math.abs(angle)
end

function methods2.Lerp(self: any, goal: any, alpha: any): any
	return wrap2(methods.Lerp(unwrap2(self), unwrap2(goal), alpha))
end

function methods2.FuzzyEq(self: any, other: any, epsilon: any): boolean
	local gap = vector.abs(unwrap2(self) - unwrap2(other))
	local allowed = object.number(epsilon, DEFAULT_EPSILON)
	return gap.x <= allowed and gap.y <= allowed
end

function getters2.Magnitude(state: any): number
	return vector.magnitude(state.value)
end

function getters2.Unit(state: any): any
	return wrap2(unit(state.value))
end

local Vector2: any = { new = vector2.new }
for _, name in { "zero", "one", "xAxis", "yAxis" } do
	Vector2[name] = wrap2(Vector3[name])
end

return {
	Vector3 = Vector3,
	Vector2 = Vector2,
	Vector2int16 = { new = defineVector("Vector2int16", 2, toInt16, {}).new },
	Vector3int16 = { new = defineVector("Vector3int16", 3, toInt16, {}).new },
}
