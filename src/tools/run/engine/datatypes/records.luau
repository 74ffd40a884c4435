--!strict
-- The datatypes that only hold what they were given.

local enums = require("./enums")
local object = require("../object")
local shapes = require("./shapes")

-- `kind` is "number", what `typeof` gives, "Enum.Name" or "any".
type Field = { name: string, kind: string, default: any }

local datatypes: any = {}

local function field(name: string, kind: string, default: any): Field
	return { name = name, kind = kind, default = default }
end

local function checked(own: Field, value: any): any
	local kind, default = own.kind, own.default
	local enum = string.match(kind, "^Enum%.(.+)")
	if enum then
		return enums.item(enum, value, default)
	elseif kind == "number" then
		return object.float(value, default)
	end
	return if kind == "any"
		then value
		else object.expect(if value == nil then default else value, kind)
end

-- Defines a kind whose `new` takes its fields in order, and returns that `new`.
local function record(name: string, fields: { Field }, kind: any): (...any) -> any
	kind = kind or {}
	kind.text = kind.text
		or function(state: any): string
			local text = ""
			for _, own in fields do
				local value = state[own.name]
				text ..= `{if type(value) == "number" then object.list("%g", value) else value} `
			end
			return text
		end
	local make = object.define(name, kind)
	local function new(...: any): any
		local state: any = {}
		for index, own in fields do
			state[own.name] = checked(own, (select(index, ...)))
		end
		return make(state)
	end
	datatypes[name] = { new = new }
	return new
end

record("TweenInfo", {
	field("Time", "number", 1),
	field("EasingStyle", "Enum.EasingStyle", "Quad"),
	field("EasingDirection", "Enum.EasingDirection", "Out"),
	field("RepeatCount", "number", 0),
	field("Reverses", "boolean", false),
	field("DelayTime", "number", 0),
}, nil)
record(
	"PathWaypoint",
	{
		field("Position", "Vector3", vector.zero),
		field("Action", "Enum.PathWaypointAction", "Walk"),
		field("Label", "string", ""),
	},
	nil
)
local nowhere = shapes.UDim2.new()
record(
	"Path2DControlPoint",
	{
		field("Position", "UDim2", nowhere),
		field("LeftTangent", "UDim2", nowhere),
		field("RightTangent", "UDim2", nowhere),
	},
	nil
)
for name, kind in
	{ FloatCurveKey = "number", RotationCurveKey = "CFrame", ValueCurveKey = "any" } :: any
do
	record(
		name,
		{
			field("Time", "number"),
			field("Value", kind),
			field("Interpolation", "Enum.KeyInterpolationMode"),
		},
		nil
	)
end

local newRange = record("NumberRange", { field("Min", "number"), field("Max", "number") }, nil)
function datatypes.NumberRange.new(min: any, max: any): any
	local range = newRange(min, max or min)
	return if range.Min <= range.Max then range else object.fail("NumberRange: invalid range")
end

local function sequence(name: string, fields: { Field })
	local newKeypoint = record(name .. "Keypoint", fields, nil)
	local newSequence = record(name, { field("Keypoints", "table") }, {
		text = function(state: any): string
			local text = ""
			for _, keypoint in state.Keypoints :: { any } do
				text ..= tostring(keypoint)
			end
			return text
		end,
	})
	datatypes[name].new = function(first: any, last: any): any
		local keypoints: { any } = if type(first) == "table"
			then table.clone(first :: any)
			else { newKeypoint(0, first), newKeypoint(1, last or first) }
		for index, keypoint in keypoints do
			local earlier = if index == 1 then 0 else keypoints[index - 1].Time
			if object.expect(keypoint, name .. "Keypoint").Time < earlier then
				object.fail(`{name}: all keypoints must be ordered by time`)
			end
		end
		if
			#keypoints < 2
			or #keypoints > 20
			or keypoints[1].Time ~= 0
			or keypoints[#keypoints].Time ~= 1
		then
			object.fail(`{name} needs 2 to 20 keypoints, from time 0 to time 1`)
		end
		return newSequence(keypoints)
	end
end
sequence(
	"NumberSequence",
	{ field("Time", "number"), field("Value", "number"), field("Envelope", "number", 0) }
)
sequence("ColorSequence", { field("Time", "number"), field("Value", "Color3") })

local newPhysical = record("PhysicalProperties", {
	field("Density", "number"),
	field("Friction", "number"),
	field("Elasticity", "number"),
	field("FrictionWeight", "number", 1),
	field("ElasticityWeight", "number", 1),
	field("AcousticAbsorption", "number", 1),
}, nil)
function datatypes.PhysicalProperties.new(first: any, ...: any): any
	return if object.is(first, "EnumItem")
		then object.lacking("PhysicalProperties.new(material)")()
		else newPhysical(first, ...)
end

local function storing(own: Field): (any, any) -> any
	return function(_: any, value: any): any
		return checked(own, value)
	end
end

local FONT: { Field } = {
	field("Family", "string"),
	field("Weight", "Enum.FontWeight", "Regular"),
	field("Style", "Enum.FontStyle", "Normal"),
}
local newFont = record("Font", FONT, {
	getters = {
		Bold = function(state: any): boolean
			return state.Weight.Value >= enums.Enum.FontWeight.SemiBold.Value
		end,
	},
	setters = {
		Family = storing(FONT[1]),
		Weight = storing(FONT[2]),
		Style = storing(FONT[3]),
		Bold = function(state: any, isBold: boolean)
			state.Weight = enums.item("FontWeight", if isBold then "Bold" else "Regular")
		end,
	},
})
function datatypes.Font.fromName(name: string, ...: any): any
	return newFont(`rbxasset://fonts/families/{object.expect(name, "string")}.json`, ...)
end
function datatypes.Font.fromId(id: number, ...: any): any
	return newFont(`rbxassetid://{object.integer(id)}`, ...)
end
function datatypes.Font.fromEnum(font: any): any
	local family, weight, style = require("./fonts")(enums.item("Font", font).Name)
	return if family
		then datatypes.Font.fromName(family, weight, style)
		else object.lacking(`Font.fromEnum({font})`)()
end

local function nothing() end
local makeContent = object.define(
	"Content",
	{ getters = { Uri = nothing, Object = nothing, Opaque = nothing } :: any }
)
local Content: any = {}
function Content.fromUri(uri: string): any
	local isEmpty = object.expect(uri, "string") == ""
	return makeContent({
		SourceType = enums.item("ContentSourceType", if isEmpty then "None" else "Uri"),
		Uri = if isEmpty then nil else uri,
	})
end
function Content.fromAssetId(id: number): any
	return Content.fromUri(if id == 0 then "" else `rbxassetid://{object.integer(id)}`)
end
function Content.fromObject(source: any): any
	return makeContent({
		SourceType = enums.item("ContentSourceType", "Object"),
		Object = object.expect(source, "Instance"),
	})
end
Content.none, datatypes.Content = Content.fromUri(""), Content

-- `RaycastParams` and `OverlapParams` start with defaults, and are then assigned.
local function parameters(name: string, more: { Field })
	local fields: { Field } = {
		field("FilterDescendantsInstances", "table", {}),
		field("FilterType", "Enum.RaycastFilterType", "Exclude"),
		field("CollisionGroup", "string", "Default"),
		field("RespectCanCollide", "boolean", false),
		field("BruteForceAllSlow", "boolean", false),
		field("ExcludeInstances", "any"),
		field("IncludeInstances", "any"),
		table.unpack(more),
	}
	local setters: any = {}
	for _, own in fields do
		setters[own.name] = function(_: any, value: any): any
			return checked(
				field(own.name, own.kind),
				if type(value) == "table" then table.clone(value :: any) else value
			)
		end
	end
	local function addToFilter(self: any, added: any)
		local filter, list: any =
			self.FilterDescendantsInstances, if type(added) == "table" then added else { added }
		self.FilterDescendantsInstances = table.move(list, 1, #list, #filter + 1, filter)
	end
	local getters = { ExcludeInstances = nothing, IncludeInstances = nothing }
	local new = record(
		name,
		fields,
		{
			hasIdentity = true,
			setters = setters,
			getters = getters,
			methods = { AddToFilter = addToFilter },
		}
	)
	datatypes[name].new = function(): any
		return new()
	end
end
parameters("RaycastParams", { field("IgnoreWater", "boolean", false) })
parameters("OverlapParams", { field("MaxParts", "number", 0), field("Tolerance", "number", 0) })

return datatypes
