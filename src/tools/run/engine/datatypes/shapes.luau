--!strict
-- The datatypes of places and sizes, other than vectors and `CFrame`.

local cframe = require("./cframe")
local enums = require("./enums")
local object = require("../object")
local vectors = require("./vectors")

local UDim: any, UDim2: any = {}, {}
local Ray: any, Rect: any = {}, {}
local Region3: any, Region3int16: any = {}, {}

-- The operators of a type that is a pair of fields, which its `new` takes in that order.
local function pairOperators(name: string, first: string, second: string, library: any): any
	local function parts(value: any): (any, any)
		local state = object.stateOf(value, name)
		return state[first], state[second]
	end
	return {
		__add = function(one: any, other: any): any
			local a, b = parts(one)
			local c, d = parts(other)
			return library.new(a + c, b + d)
		end,
		__sub = function(one: any, other: any): any
			return one + -object.expect(other, name)
		end,
		__unm = function(one: any): any
			local a, b = parts(one)
			return library.new(-a, -b)
		end,
	}
end

local function formatPair(first: string, second: string, format: string): (any) -> string
	return function(state: any)
		return string.format(format :: any, tostring(state[first]), tostring(state[second]))
	end
end

local makeUDim = object.define("UDim", {
	metamethods = pairOperators("UDim", "Scale", "Offset", UDim),
	toString = function(state: any)
		return object.formatNumbers("%.9g", state.Scale, state.Offset)
	end,
})

function UDim.new(scale: any, offset: any): any
	return makeUDim({ Scale = object.float(scale, 0) + 0, Offset = object.integer(offset, 0) })
end

local function lerp(self: any, goal: any, alpha: any): any
	local function between(axis: string): any
		local from, to = object.stateOf(self, "UDim2")[axis], object.stateOf(goal, "UDim2")[axis]
		return UDim.new(
			math.lerp(from.Scale, to.Scale, alpha),
			math.lerp(from.Offset, to.Offset, alpha)
		)
	end
	return UDim2.new(between("X"), between("Y"))
end

local makeUDim2 = object.define("UDim2", {
	methods = { Lerp = lerp } :: any,
	oldNames = "lerp",
	metamethods = pairOperators("UDim2", "X", "Y", UDim2),
	toString = formatPair("X", "Y", "{%s}, {%s}"),
})

function UDim2.new(first: any, second: any, yScale: any, yOffset: any): any
	if not object.is(first, "UDim") then
		return UDim2.new(UDim.new(first, second), UDim.new(yScale, yOffset))
	end
	return makeUDim2({
		X = first,
		Y = object.expect(second, "UDim"),
		Width = first,
		Height = second,
	})
end

function UDim2.fromScale(x: any, y: any): any
	return UDim2.new(x, 0, y, 0)
end

function UDim2.fromOffset(x: any, y: any): any
	return UDim2.new(0, x, 0, y)
end

local function unitRay(state: any): any
	return Ray.new(state.Origin, state.Direction.Unit)
end

local makeRay = object.define("Ray", {
	getters = { Unit = unitRay } :: any,
	oldNames = "unit",
	methods = {
		ClosestPoint = function(self: any, point: any): any
			return self.Origin
				+ self.Direction * math.max(self.Direction:Dot(point - self.Origin), 0)
		end,
		Distance = function(self: any, point: any): number
			return (self:ClosestPoint(point) - point).Magnitude
		end,
	} :: any,
	toString = formatPair("Origin", "Direction", "{%s}, {%s}"),
})

function Ray.new(origin: any, direction: any): any
	return makeRay({
		Origin = object.expect(origin or vector.zero, "Vector3"),
		Direction = object.expect(direction or vector.zero, "Vector3"),
	})
end

local makeRect = object.define("Rect", { toString = formatPair("Min", "Max", "%s, %s") })

function Rect.new(first: any, second: any, maxX: any, maxY: any): any
	if not object.is(first, "Vector2") then
		return Rect.new(vectors.Vector2.new(first, second), vectors.Vector2.new(maxX, maxY))
	end
	local min: any, max: any = (first :: any):Min(second), (first :: any):Max(second)
	return makeRect({ Min = min, Max = max, Width = max.X - min.X, Height = max.Y - min.Y })
end

local makeRegion = object.define("Region3", {
	methods = {
		ExpandToGrid = function(self: any, step: number): any
			local center, half = self.CFrame.Position, self.Size / 2
			return Region3.new(
				((center - half) / step):Floor() * step,
				((center + half) / step):Ceil() * step
			)
		end,
	} :: any,
	toString = formatPair("CFrame", "Size", "%s; %s"),
})

function Region3.new(min: any, max: any): any
	local low, high =
		object.expect(min or vector.zero, "Vector3"), object.expect(max or vector.zero, "Vector3")
	return makeRegion({ CFrame = cframe.CFrame.new((low + high) / 2), Size = high - low })
end

local makeRegionInt16 =
	object.define("Region3int16", { toString = formatPair("Min", "Max", "%s; %s") })

function Region3int16.new(min: any, max: any): any
	return makeRegionInt16({
		Min = object.expect(min, "Vector3int16"),
		Max = object.expect(max, "Vector3int16"),
	})
end

-- In the order of `Enum.NormalId`, so that each face's axis is its position modulo 3.
local FACES = { "Right", "Top", "Back", "Left", "Bottom", "Front" }
local AXES = { "X", "Y", "Z" }

-- A type that is a set of flags, and prints those of `names` that are true.
local function defineFlags(typeName: string, names: { string }): (any) -> any
	return object.define(typeName, {
		toString = function(state: any)
			local set = {}
			for _, name in names do
				if state[name] then
					table.insert(set, name)
				end
			end
			return table.concat(set, ", ")
		end,
	})
end

local Faces: any, Axes: any = {}, {}
local makeFaces, makeAxes = defineFlags("Faces", FACES), defineFlags("Axes", AXES)

-- Ignores any argument that is not a `NormalId`, as Roblox does.
function Faces.new(...: any): any
	local state: any = {}
	for _, face in FACES do
		state[face] = false
	end
	for _, item in { ... } do
		if object.is(item, "EnumItem") and item.EnumType == enums.Enum.NormalId then
			state[item.Name] = true
		end
	end
	return makeFaces(state)
end

function Axes.new(...: any): any
	local isChosen: { [number]: boolean? } = {}
	for _, item in { ... } do
		local isAxis = object.expect(item, "EnumItem").EnumType == enums.Enum.Axis
		isChosen[enums.item(if isAxis then "Axis" else "NormalId", item).Value % 3 + 1] = true
	end
	local state: any = {}
	for index, axis in AXES do
		local isOn = isChosen[index] == true
		state[axis], state[FACES[index]], state[FACES[index + 3]] = isOn, isOn, isOn
	end
	return makeAxes(state)
end

return {
	UDim = UDim,
	UDim2 = UDim2,
	Ray = Ray,
	Rect = Rect,
	Region3 = Region3,
	Region3int16 = Region3int16,
	Faces = Faces,
	Axes = Axes,
}
