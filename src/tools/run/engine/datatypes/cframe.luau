--!strict
-- `CFrame`.

local enums = require("./enums")
local object = require("../object")

-- The three vectors are the columns of the rotation matrix.
type State = { Position: vector, XVector: vector, YVector: vector, ZVector: vector }

local X, Y, Z = vector.create(1, 0, 0), vector.create(0, 1, 0), vector.create(0, 0, 1)
-- Directions that are closer than this count as parallel.
local TINY = 1e-6
local AXIS_NUMBERS: { [string]: number } = { X = 1, Y = 2, Z = 3 }

local CFrame: any, methods: any, getters: any, metamethods: any = {}, {}, {}, {}

local function components(state: State): ...number
	local p, x, y, z = state.Position, state.XVector, state.YVector, state.ZVector
	return p.x, p.y, p.z, x.x, y.x, z.x, x.y, y.y, z.y, x.z, y.z, z.z
end

local fromState = object.define("CFrame", {
	methods = methods,
	getters = getters,
	metamethods = metamethods,
	oldNames = "inverse lerp toWorldSpace toObjectSpace pointToWorldSpace pointToObjectSpace \z
		vectorToWorldSpace vectorToObjectSpace toEulerAnglesXYZ toEulerAnglesYXZ toAxisAngle \z
		lookVector rightVector upVector x y z",
	toString = function(state: any)
		return object.formatNumbers("%.9g", components(state))
	end,
})

local function make(position: vector, x: vector, y: vector, z: vector): any
	return fromState({ Position = position, XVector = x, YVector = y, ZVector = z })
end

local function stateOf(value: any): State
	return object.stateOf(value, "CFrame")
end

local function toVector(value: any): vector
	return object.expect(value, "Vector3")
end

local function rotate(state: State, v: vector): vector
	return state.XVector * v.x + state.YVector * v.y + state.ZVector * v.z
end

local function rotateBack(state: State, v: vector): vector
	local dot = vector.dot
	return vector.create(dot(state.XVector, v), dot(state.YVector, v), dot(state.ZVector, v))
end

-- Dividing by the squared length normalises the quaternion.
local function fromQuaternion(position: vector, x: number, y: number, z: number, w: number): any
	local s = 2 / (x * x + y * y + z * z + w * w)
	return make(
		position,
		vector.create(1 - s * (y * y + z * z), s * (x * y + z * w), s * (x * z - y * w)),
		vector.create(s * (x * y - z * w), 1 - s * (x * x + z * z), s * (y * z + x * w)),
		vector.create(s * (x * z + y * w), s * (y * z - x * w), 1 - s * (x * x + y * y))
	)
end

-- Two quaternions give each rotation. This returns the one that turns by 180 degrees or less.
local function toQuaternion(state: State): (vector, number)
	local x, y, z = state.XVector, state.YVector, state.ZVector
	local v: vector = vector.create(y.z - z.y, z.x - x.z, x.y - y.x)
	local w: number = 1 + x.x + y.y + z.z
	-- Near half a turn those are all too small to be precise, so this starts from the largest entry
	-- on the diagonal.
	if w < 1 and x.x >= y.y and x.x >= z.z then
		v, w = vector.create(1 + x.x - y.y - z.z, x.y + y.x, z.x + x.z), v.x
	elseif w < 1 and y.y >= z.z then
		v, w = vector.create(x.y + y.x, 1 - x.x + y.y - z.z, y.z + z.y), v.y
	elseif w < 1 then
		v, w = vector.create(z.x + x.z, y.z + z.y, 1 - x.x - y.y + z.z), v.z
	end
	local length = math.sqrt(vector.dot(v, v) + w * w) * (if w < 0 then -1 else 1)
	return v / length, w / length
end

function CFrame.new(...: any): any
	local count, first, second = select("#", ...), ...
	if count == 0 then
		return make(vector.zero, X, Y, Z)
	elseif count <= 2 then
		return if second == nil then make(toVector(first), X, Y, Z) else CFrame.lookAt(...)
	elseif count ~= 3 and count ~= 7 and count ~= 12 then
		object.fail(`Invalid number of arguments: {count}`)
	end
	local n: { number } = {}
	for index = 1, count do
		n[index] = object.number((select(index, ...)), 0)
	end
	local position = vector.create(n[1], n[2], n[3])
	if count == 3 then
		return make(position, X, Y, Z)
	elseif count == 7 then
		return fromQuaternion(position, n[4], n[5], n[6], n[7])
	end
	-- The matrix is given by rows.
	local function column(index: number): vector
		return vector.create(n[3 + index], n[6 + index], n[9 + index])
	end
	return make(position, column(1), column(2), column(3))
end

function CFrame.lookAlong(at: any, direction: any, up: any): any
	local back = vector.zero - toVector(direction) / vector.magnitude(direction)
	local right = vector.cross(vector.normalize(toVector(up or Y)), back)
	if vector.magnitude(right) < TINY then
		-- It looks along `up`. Roblox then takes the X axis as up.
		right = vector.cross(if math.abs(back.x) < 0.9 then X else Y, back)
	end
	right = vector.normalize(right)
	return make(toVector(at), right, vector.cross(back, right), back)
end

function CFrame.lookAt(at: any, target: any, up: any): any
	return CFrame.lookAlong(at, toVector(target) - toVector(at), up)
end

function CFrame.fromAxisAngle(axis: any, angle: any): any
	local half = object.number(angle) / 2
	local v = vector.normalize(toVector(axis)) * math.sin(half)
	return fromQuaternion(vector.zero, v.x, v.y, v.z, math.cos(half))
end

function CFrame.fromRotationBetweenVectors(from: any, to: any): any
	local axis = vector.cross(vector.normalize(toVector(from)), vector.normalize(toVector(to)))
	if vector.magnitude(axis) < TINY then
		axis = CFrame.lookAlong(vector.zero, from).RightVector
	end
	return CFrame.fromAxisAngle(axis, vector.angle(from, to))
end

function CFrame.fromMatrix(position: any, x: any, y: any, z: any): any
	local back = z or vector.normalize(vector.cross(toVector(x), toVector(y)))
	return make(toVector(position), toVector(x), toVector(y), toVector(back))
end

local function rotationAbout(axis: string, angle: number): any
	local cos, sin = math.cos(angle), math.sin(angle)
	if axis == "X" then
		return make(vector.zero, X, vector.create(0, cos, sin), vector.create(0, -sin, cos))
	elseif axis == "Y" then
		return make(vector.zero, vector.create(cos, 0, -sin), Y, vector.create(sin, 0, cos))
	end
	return make(vector.zero, vector.create(cos, sin, 0), vector.create(-sin, cos, 0), Z)
end

-- The three letters of an `Enum.RotationOrder`.
local function axesOf(order: any): { string }
	return string.split(enums.item("RotationOrder", order, "XYZ").Name, "")
end

function CFrame.fromEulerAngles(x: any, y: any, z: any, order: any): any
	local angles: any = { X = object.number(x), Y = object.number(y), Z = object.number(z) }
	local first, second, third = table.unpack(axesOf(order))
	return rotationAbout(first, angles[first])
		* rotationAbout(second, angles[second])
		* rotationAbout(third, angles[third])
end

function methods.ToEulerAngles(self: any, order: any): (number, number, number)
	local matrix = { select(4, components(stateOf(self))) }
	local function entry(row: number, column: number): number
		return matrix[(row - 1) * 3 + column]
	end
	local axes = axesOf(order)
	local i, j, k = AXIS_NUMBERS[axes[1]], AXIS_NUMBERS[axes[2]], AXIS_NUMBERS[axes[3]]
	local sign = if (j - i) % 3 == 1 then 1 else -1
	local angles = { 0, 0, 0 }
	angles[j] = math.asin(math.clamp(sign * entry(i, k), -1, 1))
	if math.abs(entry(i, k)) < 1 - TINY then
		angles[i] = math.atan2(-sign * entry(j, k), entry(k, k))
		angles[k] = math.atan2(-sign * entry(i, j), entry(i, i))
	else
		-- In gimbal lock the first and last axes are one, so the first takes the whole turn.
		angles[i] = math.atan2(sign * entry(k, j), entry(j, j))
	end
	return object.float(angles[1]), object.float(angles[2]), object.float(angles[3])
end

for _, order in { "XYZ", "YXZ" } do
	CFrame["fromEulerAngles" .. order] = function(x: any, y: any, z: any): any
		return CFrame.fromEulerAngles(x, y, z, order)
	end
	methods["ToEulerAngles" .. order] = function(self: any): ...number
		return methods.ToEulerAngles(self, order)
	end
end

function metamethods.__mul(left: any, right: any): any
	local a = stateOf(left)
	if type(right) == "vector" then
		return a.Position + rotate(a, right :: any)
	end
	local b = stateOf(right)
	local position = a.Position + rotate(a, b.Position)
	return make(position, rotate(a, b.XVector), rotate(a, b.YVector), rotate(a, b.ZVector))
end

function metamethods.__add(left: any, right: any): any
	local a = stateOf(left)
	return make(a.Position + toVector(right), a.XVector, a.YVector, a.ZVector)
end

function metamethods.__sub(left: any, right: any): any
	return left + (vector.zero - toVector(right))
end

function methods.Inverse(self: any): any
	local a = stateOf(self)
	local position = vector.zero - rotateBack(a, a.Position)
	return make(position, rotateBack(a, X), rotateBack(a, Y), rotateBack(a, Z))
end

function methods.ToAxisAngle(self: any): (vector, number)
	local v, w = toQuaternion(stateOf(self))
	local length = vector.magnitude(v)
	return if length == 0 then X else v / length, object.float(2 * math.atan2(length, w))
end

function methods.AngleBetween(self: any, other: any): number
	local _, angle = self:ToObjectSpace(other):ToAxisAngle()
	return angle
end

function methods.Lerp(self: any, goal: any, alpha: any): any
	local axis, angle = self:ToObjectSpace(goal):ToAxisAngle()
	if alpha == 0 or alpha == 1 then
		return if alpha == 0 then self else goal
	end
	local rotation = self.Rotation * CFrame.fromAxisAngle(axis, angle * object.number(alpha))
	return rotation + self.Position:Lerp(goal.Position, alpha)
end

function methods.Orthonormalize(self: any): any
	local a = stateOf(self)
	local x = vector.normalize(a.XVector)
	local y = vector.normalize(a.YVector - x * vector.dot(x, a.YVector))
	return make(a.Position, x, y, vector.cross(x, y))
end

function methods.FuzzyEq(self: any, other: any, epsilon: any): boolean
	return self.Position:FuzzyEq(stateOf(other).Position, epsilon)
		and self:AngleBetween(other) <= object.number(epsilon, 1e-5)
end

function methods.GetComponents(self: any): ...number
	return components(stateOf(self))
end

-- Each of these methods takes any number of values, and converts them all.
local CONVERSIONS: { [string]: (any, any) -> any } = {
	ToWorldSpace = function(self: any, other: any): any
		return self * object.expect(other, "CFrame")
	end,
	ToObjectSpace = function(self: any, other: any): any
		return self:Inverse() * object.expect(other, "CFrame")
	end,
	PointToWorldSpace = function(self: any, v: any): any
		return self * toVector(v)
	end,
	PointToObjectSpace = function(self: any, v: any): any
		return rotateBack(stateOf(self), toVector(v) - self.Position)
	end,
	VectorToWorldSpace = function(self: any, v: any): any
		return rotate(stateOf(self), toVector(v))
	end,
	VectorToObjectSpace = function(self: any, v: any): any
		return rotateBack(stateOf(self), toVector(v))
	end,
}
for name, convert in CONVERSIONS do
	methods[name] = function(self: any, ...: any): ...any
		local values = table.pack(...)
		for index = 1, math.max(values.n, 1) do
			values[index] = convert(self, values[index])
		end
		return table.unpack(values)
	end
end

for name, field in { p = "Position", RightVector = "XVector", UpVector = "YVector" } :: any do
	getters[name] = function(state: any): vector
		return state[field]
	end
end

for name, index in AXIS_NUMBERS do
	getters[name] = function(state: State): number
		return (select(index, components(state)))
	end
end

function getters.LookVector(state: State): vector
	return -state.ZVector
end

function getters.Rotation(state: State): any
	return make(vector.zero, state.XVector, state.YVector, state.ZVector)
end

methods.ToOrientation = methods.ToEulerAnglesYXZ
methods.components = methods.GetComponents
CFrame.Angles = CFrame.fromEulerAnglesXYZ
CFrame.fromOrientation = CFrame.fromEulerAnglesYXZ
CFrame.identity = CFrame.new()

return { CFrame = CFrame }
