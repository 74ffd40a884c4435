--!strict
-- The datatypes of places and sizes, other than vectors and `CFrame`.

local cframe = require("./cframe")
local enums = require("./enums")
local object = require("../object")
local vectors = require("./vectors")

local UDim: any, UDim2: any, Ray: any, Rect: any, Region3: any, Region3int16: any =
	{}, {}, {}, {}, {}, {}

-- The operators of a kind that is a pair of values, which `new` takes.
local function pairwise(name: string, first: string, second: string, library: any): any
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

local function both(first: string, second: string, format: string): (any) -> string
	return function(state: any)
		return string.format(format :: any, tostring(state[first]), tostring(state[second]))
	end
end

local makeUDim = object.define("UDim", {
	metamethods = pairwise("UDim", "Scale", "Offset", UDim),
	text = function(state: any)
		return object.list("%.9g", state.Scale, state.Offset)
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
	methods = { Lerp = lerp, lerp = lerp } :: any,
	metamethods = pairwise("UDim2", "X", "Y", UDim2),
	text = both("X", "Y", "{%s}, {%s}"),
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
	getters = { Unit = unitRay, unit = unitRay } :: any,
	methods = {
		ClosestPoint = function(self: any, point: any): any
			return self.Origin
				+ self.Direction * math.max(self.Direction:Dot(point - self.Origin), 0)
		end,
		Distance = function(self: any, point: any): number
			return (self:ClosestPoint(point) - point).Magnitude
		end,
	} :: any,
	text = both("Origin", "Direction", "{%s}, {%s}"),
})

function Ray.new(origin: any, direction: any): any
	return makeRay({
		Origin = object.expect(origin or vector.zero, "Vector3"),
		Direction = object.expect(direction or vector.zero, "Vector3"),
	})
end

local makeRect = object.define("Rect", { text = both("Min", "Max", "%s, %s") })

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
	text = both("CFrame", "Size", "%s; %s"),
})

function Region3.new(min: any, max: any): any
	local low, high =
		object.expect(min or vector.zero, "Vector3"), object.expect(max or vector.zero, "Vector3")
	return makeRegion({ CFrame = cframe.CFrame.new((low + high) / 2), Size = high - low })
end

local makeSmallRegion = object.define("Region3int16", { text = both("Min", "Max", "%s; %s") })

function Region3int16.new(min: any, max: any): any
	return makeSmallRegion({
		Min = object.expect(min, "Vector3int16"),
		Max = object.expect(max, "Vector3int16"),
	})
end

local FACES = { "Right", "Top", "Back", "Left", "Bottom", "Front" }
local AXES = { "X", "Y", "Z" }

-- `Faces` and `Axes` are sets. A face's axis is its place in `FACES`, modulo 3.
local function flags(name: string, shown: { string }): any
	local make = object.define(name, {
		text = function(state: any)
			local set = {}
			for _, key in shown do
				table.insert(set, if state[key] then key else nil :: any)
			end
			return table.concat(set, ", ")
		end,
	})
	local function new(...: any): any
		local state: any = {}
		for index, face in FACES do
			state[face] = false
			for _, item in { ... } do
				local isAxis = name == "Axes"
					and object.expect(item, "EnumItem").EnumType == enums.Enum.Axis
				local value = if isAxis then item.Value else enums.item("NormalId", item).Value
				state[face] = state[face]
					or value == index - 1
					or name == "Axes" and value % 3 == (index - 1) % 3
			end
			state[AXES[(index - 1) % 3 + 1]] = if name == "Axes" then state[face] else nil
		end
		return make(state)
	end
	return { new = new }
end

return {
	UDim = UDim,
	UDim2 = UDim2,
	Ray = Ray,
	Rect = Rect,
	Region3 = Region3,
	Region3int16 = Region3int16,
	Faces = flags("Faces", FACES),
	Axes = flags("Axes", AXES),
}
