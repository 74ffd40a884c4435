--!strict
-- The datatypes that only hold what they were given.

local enums = require("./enums")
local object = require("../object")
local shapes = require("./shapes")

-- A field's name, its type, and its default. A type is "number", a datatype, "Enum.Name" or "any".
type Field = { any }

local datatypes: any = {}

local function checked(field: Field, value: any): any
	local kind, default = field[2], field[3]
	local enum = string.match(kind, "^Enum%.(.+)")
	if enum then
		return enums.item(enum, value, default)
	elseif kind == "number" then
		return object.float(value, default)
	end
	return if kind == "any" then value else object.expect(if value == nil then default else value, kind)
end

-- Defines a kind whose `new` takes its fields in order, and returns that `new`.
local function record(name: string, fields: { Field }, kind: any): (...any) -> any
	kind = kind or {}
	kind.text = kind.text or function(state: any): string
		local text = ""
		for _, field in fields do
			local value = state[field[1]]
			text ..= `{if type(value) == "number" then object.list("%g", value) else value} `
		end
		return text
	end
	local make = object.define(name, kind)
	local function new(...: any): any
		local state: any = {}
		for index, field in fields do
			state[field[1]] = checked(field, (select(index, ...)))
		end
		return make(state)
	end
	datatypes[name] = { new = new }
	return new
end

record("TweenInfo", {
	{ "Time", "number", 1 },
	{ "EasingStyle", "Enum.EasingStyle", "Quad" },
	{ "EasingDirection", "Enum.EasingDirection", "Out" },
	{ "RepeatCount", "number", 0 },
	{ "Reverses", "boolean", false },
	{ "DelayTime", "number", 0 },
} :: any, nil)
record("PathWaypoint", { { "Position", "Vector3", vector.zero }, { "Action", "Enum.PathWaypointAction", "Walk" }, { "Label", "string", "" } } :: any, nil)
local nowhere = shapes.UDim2.new()
record("Path2DControlPoint", { { "Position", "UDim2", nowhere }, { "LeftTangent", "UDim2", nowhere }, { "RightTangent", "UDim2", nowhere } } :: any, nil)
for name, kind in { FloatCurveKey = "number", RotationCurveKey = "CFrame", ValueCurveKey = "any" } :: any do
	record(name, { { "Time", "number" }, { "Value", kind }, { "Interpolation", "Enum.KeyInterpolationMode" } } :: any, nil)
end

local newRange = record("NumberRange", { { "Min", "number" }, { "Max", "number" } } :: any, nil)
function datatypes.NumberRange.new(min: any, max: any): any
	local range = newRange(min, max or min)
	return if range.Min <= range.Max then range else object.fail("NumberRange: invalid range")
end

local function sequence(name: string, fields: { Field })
	local newKeypoint = record(name .. "Keypoint", fields, nil)
	local newSequence = record(name, { { "Keypoints", "table" } } :: any, {
		text = function(state: any): string
			local text = ""
			for _, keypoint in state.Keypoints :: { any } do
				text ..= tostring(keypoint)
			end
			return text
		end,
	})
	datatypes[name].new = function(first: any, last: any): any
		local keypoints: { any } = if type(first) == "table" then table.clone(first :: any) else { newKeypoint(0, first), newKeypoint(1, last or first) }
		for index, keypoint in keypoints do
			local earlier = if index == 1 then 0 else keypoints[index - 1].Time
			if object.expect(keypoint, name .. "Keypoint").Time < earlier then
				object.fail(`{name}: all keypoints must be ordered by time`)
			end
		end
		if #keypoints < 2 or #keypoints > 20 or keypoints[1].Time ~= 0 or keypoints[#keypoints].Time ~= 1 then
			object.fail(`{name} needs 2 to 20 keypoints, from time 0 to time 1`)
		end
		return newSequence(keypoints)
	end
end
sequence("NumberSequence", { { "Time", "number" }, { "Value", "number" }, { "Envelope", "number", 0 } } :: any)
sequence("ColorSequence", { { "Time", "number" }, { "Value", "Color3" } } :: any)

local newPhysical = record("PhysicalProperties", {
	{ "Density", "number" },
	{ "Friction", "number" },
	{ "Elasticity", "number" },
	{ "FrictionWeight", "number", 1 },
	{ "ElasticityWeight", "number", 1 },
	{ "AcousticAbsorption", "number", 1 },
} :: any, nil)
function datatypes.PhysicalProperties.new(first: any, ...: any): any
	return if typeof(first) == "EnumItem" then object.lacking("PhysicalProperties.new(material)")() else newPhysical(first, ...)
end

local function storing(field: Field): (any, any) -> any
	return function(_: any, value: any): any
		return checked(field, value)
	end
end

local FONT: { Field } = { { "Family", "string" }, { "Weight", "Enum.FontWeight", "Regular" }, { "Style", "Enum.FontStyle", "Normal" } } :: any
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
	return if family then datatypes.Font.fromName(family, weight, style) else object.lacking(`Font.fromEnum({font})`)()
end

local function nothing() end
local makeContent = object.define("Content", { getters = { Uri = nothing, Object = nothing, Opaque = nothing } :: any })
local Content: any = {}
function Content.fromUri(uri: string): any
	local isEmpty = object.expect(uri, "string") == ""
	return makeContent({ SourceType = enums.item("ContentSourceType", if isEmpty then "None" else "Uri"), Uri = if isEmpty then nil else uri })
end
function Content.fromAssetId(id: number): any
	return Content.fromUri(if id == 0 then "" else `rbxassetid://{object.integer(id)}`)
end
function Content.fromObject(source: any): any
	return makeContent({ SourceType = enums.item("ContentSourceType", "Object"), Object = object.expect(source, "Instance") })
end
Content.none, datatypes.Content = Content.fromUri(""), Content

-- `RaycastParams` and `OverlapParams` start with defaults, and are then assigned.
local function parameters(name: string, own: { Field })
	local fields: { Field } = {
		{ "FilterDescendantsInstances", "table", {} },
		{ "FilterType", "Enum.RaycastFilterType", "Exclude" },
		{ "CollisionGroup", "string", "Default" },
		{ "RespectCanCollide", "boolean", false },
		{ "BruteForceAllSlow", "boolean", false },
		{ "ExcludeInstances", "any" },
		{ "IncludeInstances", "any" },
		table.unpack(own),
	} :: any
	local setters: any = {}
	for _, field in fields do
		setters[field[1]] = function(_: any, value: any): any
			return checked({ field[1], field[2] }, if type(value) == "table" then table.clone(value :: any) else value)
		end
	end
	local function addToFilter(self: any, added: any)
		local filter, more: any = self.FilterDescendantsInstances, if type(added) == "table" then added else { added }
		self.FilterDescendantsInstances = table.move(more, 1, #more, #filter + 1, filter)
	end
	local getters = { ExcludeInstances = nothing, IncludeInstances = nothing }
	local new = record(name, fields, { hasIdentity = true, setters = setters, getters = getters, methods = { AddToFilter = addToFilter } })
	datatypes[name].new = function(): any
		return new()
	end
end
parameters("RaycastParams", { { "IgnoreWater", "boolean", false } } :: any)
parameters("OverlapParams", { { "MaxParts", "number", 0 }, { "Tolerance", "number", 0 } } :: any)

return datatypes
