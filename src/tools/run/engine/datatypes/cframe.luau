--!strict
-- `CFrame`: a position, and the three columns of a rotation.

local enums = require("./enums")
local object = require("../object")

type State = { vector }

local X, Y, Z = vector.create(1, 0, 0), vector.create(0, 1, 0), vector.create(0, 0, 1)
local TINY = 1e-6

local CFrame: any, methods: any, getters: any, metamethods: any = {}, {}, {}, {}

local function components(state: State): ...number
	local p, x, y, z = state[1], state[2], state[3], state[4]
	return p.x, p.y, p.z, x.x, y.x, z.x, x.y, y.y, z.y, x.z, y.z, z.z
end

local make = object.define("CFrame", {
	methods = methods,
	getters = getters,
	metamethods = metamethods,
	text = function(state: any)
		return object.list("%.9g", components(state))
	end,
})

local function frame(value: any): State
	return object.stateOf(value, "CFrame")
end

local function point(value: any): vector
	return object.expect(value, "Vector3")
end

local function rotate(state: State, v: vector): vector
	return state[2] * v.x + state[3] * v.y + state[4] * v.z
end

local function rotateBack(state: State, v: vector): vector
	return vector.create(vector.dot(state[2], v), vector.dot(state[3], v), vector.dot(state[4], v))
end

local function fromQuaternion(position: vector, x: number, y: number, z: number, w: number): any
	local s = 2 / (x * x + y * y + z * z + w * w)
	return make({
		position,
		vector.create(1 - s * (y * y + z * z), s * (x * y + z * w), s * (x * z - y * w)),
		vector.create(s * (x * y - z * w), 1 - s * (x * x + z * z), s * (y * z + x * w)),
		vector.create(s * (x * z + y * w), s * (y * z - x * w), 1 - s * (x * x + y * y)),
	})
end

-- The one with the shorter way round.
local function toQuaternion(state: State): (vector, number)
	local x, y, z = state[2], state[3], state[4]
	local v: vector, w: number = vector.create(y.z - z.y, z.x - x.z, x.y - y.x), 1 + x.x + y.y + z.z
	if w < 1 then
		-- Near half a turn those are all small, so the longest diagonal leads.
		local rows = {
			vector.create(1 + x.x - y.y - z.z, x.y + y.x, z.x + x.z),
			vector.create(x.y + y.x, 1 - x.x + y.y - z.z, y.z + z.y),
			vector.create(z.x + x.z, y.z + z.y, 1 - x.x - y.y + z.z),
		}
		local largest = if x.x >= y.y and x.x >= z.z then 1 elseif y.y >= z.z then 2 else 3
		v, w = rows[largest], ({ v.x, v.y, v.z })[largest]
	end
	local length = math.sqrt(vector.dot(v, v) + w * w) * (if w < 0 then -1 else 1)
	return v / length, w / length
end

function CFrame.new(...: any): any
	local count, first, second = select("#", ...), ...
	if count <= 2 then
		local position = if count == 0 then vector.zero else point(first)
		return if second == nil
			then make({ position, X, Y, Z })
			else CFrame.lookAt(position, second)
	elseif count ~= 3 and count ~= 7 and count ~= 12 then
		object.fail(`Invalid number of arguments: {count}`)
	end
	local n: { number } = {}
	for index = 1, count do
		n[index] = object.number((select(index, ...)), 0)
	end
	local position = vector.create(n[1], n[2], n[3])
	if count == 12 then
		return make({
			position,
			vector.create(n[4], n[7], n[10]),
			vector.create(n[5], n[8], n[11]),
			vector.create(n[6], n[9], n[12]),
		})
	end
	return if count == 7
		then fromQuaternion(position, n[4], n[5], n[6], n[7])
		else make({ position, X, Y, Z })
end

function CFrame.lookAlong(at: any, direction: any, up: any): any
	local back = vector.zero - point(direction) / vector.magnitude(direction)
	local right = vector.cross(vector.normalize(point(up or Y)), back)
	if vector.magnitude(right) < TINY then
		-- It looks along `up`, so any sideways direction will do.
		right = vector.cross(if math.abs(back.x) < 0.9 then X else Y, back)
	end
	right = vector.normalize(right)
	return make({ point(at), right, vector.cross(back, right), back })
end

function CFrame.lookAt(at: any, target: any, up: any): any
	return CFrame.lookAlong(at, point(target) - point(at), up)
end

function CFrame.fromAxisAngle(axis: any, angle: any): any
	local half = object.number(angle) / 2
	local v = vector.normalize(point(axis)) * math.sin(half)
	return fromQuaternion(vector.zero, v.x, v.y, v.z, math.cos(half))
end

function CFrame.fromRotationBetweenVectors(from: any, to: any): any
	local axis = vector.cross(vector.normalize(point(from)), vector.normalize(point(to)))
	if vector.magnitude(axis) < TINY then
		axis = CFrame.lookAlong(vector.zero, from).RightVector
	end
	return CFrame.fromAxisAngle(axis, vector.angle(from, to))
end

function CFrame.fromMatrix(position: any, x: any, y: any, z: any): any
	return make({
		point(position),
		point(x),
		point(y),
		point(z or vector.normalize(vector.cross(x, y))),
	})
end

local function about(axis: string, angle: number): any
	local c, s = math.cos(angle), math.sin(angle)
	if axis == "X" then
		return make({ vector.zero, X, vector.create(0, c, s), vector.create(0, -s, c) })
	elseif axis == "Y" then
		return make({ vector.zero, vector.create(c, 0, -s), Y, vector.create(s, 0, c) })
	end
	return make({ vector.zero, vector.create(c, s, 0), vector.create(-s, c, 0), Z })
end

function CFrame.fromEulerAngles(x: any, y: any, z: any, order: any): any
	local angles: any = { X = object.number(x), Y = object.number(y), Z = object.number(z) }
	local first, second, third =
		table.unpack(string.split(enums.item("RotationOrder", order, "XYZ").Name, ""))
	return about(first, angles[first]) * about(second, angles[second]) * about(third, angles[third])
end

function methods.ToEulerAngles(self: any, order: any): (number, number, number)
	local state, name = frame(self), enums.item("RotationOrder", order, "XYZ").Name
	local i, j, k = string.byte(name, 1) - 87, string.byte(name, 2) - 87, string.byte(name, 3) - 87
	local function at(row: number, column: number): number
		local v = state[column + 1]
		return if row == 1 then v.x elseif row == 2 then v.y else v.z
	end
	local sign, angles = if (j - i) % 3 == 1 then 1 else -1, { 0, 0, 0 }
	angles[j] = math.asin(math.clamp(sign * at(i, k), -1, 1))
	if math.abs(at(i, k)) < 1 - TINY then
		angles[i], angles[k] =
			math.atan2(-sign * at(j, k), at(k, k)), math.atan2(-sign * at(i, j), at(i, i))
	else
		angles[i] = math.atan2(sign * at(k, j), at(j, j))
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
	local a = frame(left)
	if type(right) == "vector" then
		return a[1] + rotate(a, right :: any)
	end
	local b = frame(right)
	return make({ a[1] + rotate(a, b[1]), rotate(a, b[2]), rotate(a, b[3]), rotate(a, b[4]) })
end

function metamethods.__add(left: any, right: any): any
	local a = frame(left)
	return make({ a[1] + point(right), a[2], a[3], a[4] })
end

function metamethods.__sub(left: any, right: any): any
	return left + (vector.zero - point(right))
end

function methods.Inverse(self: any): any
	local a = frame(self)
	return make({
		vector.zero - rotateBack(a, a[1]),
		rotateBack(a, X),
		rotateBack(a, Y),
		rotateBack(a, Z),
	})
end

function methods.ToAxisAngle(self: any): (vector, number)
	local v, w = toQuaternion(frame(self))
	local length = vector.magnitude(v)
	return if length == 0 then X else v / length, object.float(2 * math.atan2(length, w))
end

function methods.AngleBetween(self: any, other: any): number
	return (select(2, (self:Inverse() * object.expect(other, "CFrame")):ToAxisAngle()))
end

function methods.Lerp(self: any, goal: any, alpha: any): any
	local axis, angle = (self:Inverse() * object.expect(goal, "CFrame")):ToAxisAngle()
	if alpha == 0 or alpha == 1 then
		return if alpha == 0 then self else goal
	end
	return self.Rotation * CFrame.fromAxisAngle(axis, angle * object.number(alpha))
		+ self.Position:Lerp(goal.Position, alpha)
end

function methods.Orthonormalize(self: any): any
	local a = frame(self)
	local x = vector.normalize(a[2])
	local y = vector.normalize(a[3] - x * vector.dot(x, a[3]))
	return make({ a[1], x, y, vector.cross(x, y) })
end

function methods.FuzzyEq(self: any, other: any, epsilon: any): boolean
	return self.Position:FuzzyEq(frame(other)[1], epsilon)
		and self:AngleBetween(other) <= object.number(epsilon, 1e-5)
end

function methods.GetComponents(self: any): ...number
	return components(frame(self))
end

local conversions: { [string]: (any, any) -> any } = {
	ToWorldSpace = function(self: any, other: any): any
		return self * object.expect(other, "CFrame")
	end,
	ToObjectSpace = function(self: any, other: any): any
		return self:Inverse() * object.expect(other, "CFrame")
	end,
	PointToWorldSpace = function(self: any, v: any): any
		return self * point(v)
	end,
	PointToObjectSpace = function(self: any, v: any): any
		return rotateBack(frame(self), point(v) - self.Position)
	end,
	VectorToWorldSpace = function(self: any, v: any): any
		return rotate(frame(self), point(v))
	end,
	VectorToObjectSpace = function(self: any, v: any): any
		return rotateBack(frame(self), point(v))
	end,
}
for name, convert in conversions do
	methods[name] = function(self: any, ...: any): ...any
		local values = table.pack(...)
		for index = 1, math.max(values.n, 1) do
			values[index] = convert(self, values[index])
		end
		return table.unpack(values)
	end
end

for name, column in
	{ Position = 1, RightVector = 2, XVector = 2, UpVector = 3, YVector = 3, ZVector = 4 } :: any
do
	getters[name] = function(state: State): vector
		return state[column]
	end
end
for index, name in { "X", "Y", "Z" } do
	getters[name] = function(state: State): number
		return (select(index, components(state)))
	end
end

function getters.LookVector(state: State): vector
	return -state[4]
end

function getters.Rotation(state: State): any
	return make({ vector.zero, state[2], state[3], state[4] })
end

CFrame.identity, CFrame.Angles, CFrame.fromOrientation =
	CFrame.new(), CFrame.fromEulerAnglesXYZ, CFrame.fromEulerAnglesYXZ
methods.ToOrientation, methods.components, getters.p =
	methods.ToEulerAnglesYXZ, methods.GetComponents, getters.Position
-- Old scripts spell these in lower case.
local OLD_NAMES =
	"inverse lerp toWorldSpace toObjectSpace pointToWorldSpace pointToObjectSpace vectorToWorldSpace \z
	vectorToObjectSpace toEulerAnglesXYZ toEulerAnglesYXZ toAxisAngle lookVector rightVector upVector x y z"
for _, old in string.split(OLD_NAMES, " ") do
	local name = string.gsub(old, "^.", string.upper)
	methods[old], getters[old] = methods[name], getters[name]
end

return { CFrame = CFrame }
