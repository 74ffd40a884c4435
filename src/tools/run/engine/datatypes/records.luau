--!strict
-- The datatypes that only hold what they were given.

local enums = require("./enums")
local materials = require("./materials")
local object = require("../object")
local shapes = require("./shapes")

type Field = {
	name: string,
	-- Checks a value, and returns what to store.
	convert: (value: any, default: any) -> any,
	default: any,
}

local MAX_KEYPOINTS = 20

local datatypes: any = {}

local function newField(name: string, convert: any, default: any): Field
	return { name = name, convert = convert, default = default }
end

local function float(name: string, default: number?): Field
	return newField(name, object.float, default)
end

local function integer(name: string, default: number?): Field
	return newField(name, object.integer, default)
end

local function clamped(name: string, least: number, most: number, default: number?): Field
	return newField(name, function(value: any, fallback: any): number
		return object.float(math.clamp(object.number(value, fallback), least, most))
	end, default)
end

local function enum(name: string, enumName: string, default: string?): Field
	return newField(name, function(value: any, fallback: any): any
		return enums.item(enumName, value, fallback)
	end, default)
end

-- `typeName` is what `typeof` gives. A table is copied.
local function typed(name: string, typeName: string, default: any): Field
	return newField(name, function(value: any, fallback: any): any
		local given = object.expect(if value == nil then fallback else value, typeName)
		return if typeName == "table" then table.clone(given) else given
	end, default)
end

-- Lets a field be nil.
local function optional(field: Field): Field
	return newField(field.name, function(value: any): any
		return if value == nil then nil else field.convert(value, nil)
	end, nil)
end

local function readNil() end

-- Lets scripts assign these fields.
local function withSetters(fields: { Field }, definition: any): any
	definition.setters, definition.getters = definition.setters or {}, definition.getters or {}
	for _, field in fields do
		definition.setters[field.name] = function(_: any, value: any): any
			return field.convert(value, nil)
		end
		-- A getter is only called for a field that is nil.
		definition.getters[field.name] = definition.getters[field.name] or readNil
	end
	return definition
end

-- Defines a type whose `new` takes its fields in order, and returns that `new`.
local function record(name: string, fields: { Field }, given: any): (...any) -> any
	local definition: any = given or {}
	function definition.toString(state: any): string
		local text = ""
		for _, field in fields do
			local value = state[field.name]
			if type(value) == "table" then
				for _, item in value :: any do
					text ..= tostring(item)
				end
			else
				text ..= `{if type(value) == "number"
					then object.formatNumbers("%g", value)
					else value} `
			end
		end
		return text
	end
	local make = object.define(name, definition)
	local function new(...: any): any
		local state: any = {}
		for index, field in fields do
			state[field.name] = field.convert((select(index, ...)), field.default)
		end
		return make(state)
	end
	datatypes[name] = { new = new }
	return new
end

-- Defines a type whose `new` takes nothing, and whose fields are then assigned.
local function settings(name: string, fields: { Field }, definition: any)
	definition.hasIdentity = true
	local new = record(name, fields, withSetters(fields, definition))
	datatypes[name].new = function(): any
		return new()
	end
end

record("TweenInfo", {
	float("Time", 1),
	enum("EasingStyle", "EasingStyle", "Quad"),
	enum("EasingDirection", "EasingDirection", "Out"),
	integer("RepeatCount", 0),
	typed("Reverses", "boolean", false),
	float("DelayTime", 0),
}, nil)

record("PathWaypoint", {
	typed("Position", "Vector3", vector.zero),
	enum("Action", "PathWaypointAction", "Walk"),
	typed("Label", "string", ""),
}, nil)

local ZERO_UDIM2 = shapes.UDim2.new()
record("Path2DControlPoint", {
	typed("Position", "UDim2", ZERO_UDIM2),
	typed("LeftTangent", "UDim2", ZERO_UDIM2),
	typed("RightTangent", "UDim2", ZERO_UDIM2),
}, nil)

record("DockWidgetPluginGuiInfo", {
	enum("InitialDockState", "InitialDockState", "Right"),
	typed("InitialEnabled", "boolean", false),
	typed("InitialEnabledShouldOverrideRestore", "boolean", false),
	float("FloatingXSize", 0),
	float("FloatingYSize", 0),
	float("MinWidth", 0),
	float("MinHeight", 0),
}, nil)

local function curveKey(name: string, value: Field)
	local tangents = { optional(float("LeftTangent")), optional(float("RightTangent")) }
	local fields = { float("Time"), value, enum("Interpolation", "KeyInterpolationMode") }
	record(name, fields, withSetters(tangents, {}))
end

curveKey("FloatCurveKey", float("Value"))
curveKey("RotationCurveKey", typed("Value", "CFrame", nil))
curveKey(
	"ValueCurveKey",
	newField("Value", function(value: any): any
		return value
	end, nil)
)

local newRange = record("NumberRange", { float("Min"), float("Max") }, nil)

function datatypes.NumberRange.new(min: any, max: any): any
	local range = newRange(min, max or min)
	return if range.Min <= range.Max then range else object.fail("NumberRange: invalid range")
end

local function checkKeypoints(name: string, keypoints: { any })
	local latest = 0
	for _, keypoint in keypoints do
		if object.expect(keypoint, name .. "Keypoint").Time < latest then
			object.fail(`{name}: all keypoints must be ordered by time`)
		end
		latest = keypoint.Time
	end
	if #keypoints < 2 or #keypoints > MAX_KEYPOINTS or keypoints[1].Time ~= 0 or latest ~= 1 then
		object.fail(`{name} needs 2 to {MAX_KEYPOINTS} keypoints, from time 0 to time 1`)
	end
end

local function sequence(name: string, keypointFields: { Field })
	local newKeypoint = record(name .. "Keypoint", keypointFields, nil)
	local newSequence = record(name, { typed("Keypoints", "table", nil) }, nil)
	datatypes[name].new = function(first: any, last: any): any
		local keypoints: any = first
		if type(first) ~= "table" then
			keypoints = { newKeypoint(0, first), newKeypoint(1, last or first) }
		end
		checkKeypoints(name, keypoints)
		return newSequence(keypoints)
	end
end

sequence("NumberSequence", { float("Time"), float("Value"), float("Envelope", 0) })
sequence("ColorSequence", { float("Time"), typed("Value", "Color3", nil) })

local newPhysicalProperties = record("PhysicalProperties", {
	clamped("Density", 0.0001, 100),
	clamped("Friction", 0, 2),
	clamped("Elasticity", 0, 1),
	clamped("FrictionWeight", 0, 100, 1),
	clamped("ElasticityWeight", 0, 100, 1),
	clamped("AcousticAbsorption", 0, 1, 1),
}, {
	getters = { AcousticAbsorption = object.unsupported("a material's AcousticAbsorption") },
})

function datatypes.PhysicalProperties.new(first: any, ...: any): any
	if not object.is(first, "EnumItem") then
		return newPhysicalProperties(first, ...)
	end
	local numbers = materials[enums.item("Material", first).Name]
	if not numbers then
		return object.fail(`luaux run does not know the physical properties of {first}`)
	end
	local made = newPhysicalProperties(table.unpack(numbers))
	-- Roblox does not document this one, so it is left to its getter.
	object.states[made].AcousticAbsorption = nil
	return made
end

local FONT_FIELDS = {
	typed("Family", "string", nil),
	enum("Weight", "FontWeight", "Regular"),
	enum("Style", "FontStyle", "Normal"),
}
local fontDefinition = withSetters(FONT_FIELDS, {})

function fontDefinition.getters.Bold(state: any): boolean
	return state.Weight.Value >= enums.Enum.FontWeight.SemiBold.Value
end

function fontDefinition.setters.Bold(state: any, isBold: boolean)
	state.Weight = enums.item("FontWeight", if isBold then "Bold" else "Regular")
end

local newFont = record("Font", FONT_FIELDS, fontDefinition)

function datatypes.Font.fromName(name: string, ...: any): any
	if not string.match(object.expect(name, "string"), "^[%w_-]+$") then
		object.fail(`"{name}" is not a valid font name`)
	end
	return newFont(`rbxasset://fonts/families/{name}.json`, ...)
end

function datatypes.Font.fromId(id: number, ...: any): any
	return newFont(`rbxassetid://{object.integer(id)}`, ...)
end

function datatypes.Font.fromEnum(font: any): any
	local name = enums.item("Font", font).Name
	if name == "Unknown" then
		object.fail("Font.fromEnum cannot take Enum.Font.Unknown")
	end
	return datatypes.Font.fromName(require("./fonts")(name))
end

local Content: any = {}
datatypes.Content = Content

local makeContent = object.define("Content", {
	getters = { Uri = readNil, Object = readNil, Opaque = readNil } :: any,
})

local function contentFrom(sourceType: string, value: any): any
	return makeContent({
		SourceType = enums.item("ContentSourceType", sourceType),
		[sourceType] = value,
	})
end

Content.none = contentFrom("None", nil)

function Content.fromUri(uri: string): any
	return if object.expect(uri, "string") == "" then Content.none else contentFrom("Uri", uri)
end

function Content.fromAssetId(id: number): any
	return Content.fromUri(if id == 0 then "" else `rbxassetid://{object.integer(id)}`)
end

function Content.fromObject(source: any): any
	return contentFrom("Object", object.expect(source, "Instance"))
end

local function instances(name: string, default: any): Field
	local list = typed(name, "table", default)
	return newField(name, function(value: any, fallback: any): any
		local copy = list.convert(value, fallback)
		for _, item in copy do
			object.expect(item, "Instance")
		end
		return copy
	end, default)
end

local function addToFilter(self: any, added: any)
	local filter = self.FilterDescendantsInstances
	local list: any = if type(added) == "table" then added else { added }
	self.FilterDescendantsInstances = table.move(list, 1, #list, #filter + 1, filter)
end

local function queryParameters(name: string, ownFields: { Field })
	local fields: { Field } = {
		instances("FilterDescendantsInstances", {}),
		enum("FilterType", "RaycastFilterType", "Exclude"),
		typed("CollisionGroup", "string", "Default"),
		typed("RespectCanCollide", "boolean", false),
		typed("BruteForceAllSlow", "boolean", false),
		optional(instances("ExcludeInstances", nil)),
		optional(instances("IncludeInstances", nil)),
		table.unpack(ownFields),
	}
	settings(name, fields, { methods = { AddToFilter = addToFilter } })
end

queryParameters("RaycastParams", { typed("IgnoreWater", "boolean", false) })
queryParameters("OverlapParams", { integer("MaxParts", 0), clamped("Tolerance", 0, 0.05, 0) })

-- Roblox documents no default for these, so reading one raises until it is set.
local searchFields: { Field } = {
	typed("SearchKeyword", "string", nil),
	integer("MinPrice"),
	integer("MaxPrice"),
	enum("SortType", "CatalogSortType"),
	enum("SortAggregation", "CatalogSortAggregation"),
	enum("CategoryFilter", "CatalogCategoryFilter"),
	enum("SalesTypeFilter", "SalesTypeFilter"),
	typed("BundleTypes", "table", nil),
	typed("AssetTypes", "table", nil),
	typed("IncludeOffSale", "boolean", nil),
	typed("CreatorName", "string", nil),
	integer("CreatorId"),
}
local searchGetters: any = {}
for _, field in searchFields do
	searchGetters[field.name] =
		object.unsupported(`the default of CatalogSearchParams.{field.name}`)
end
settings(
	"CatalogSearchParams",
	{ integer("Limit", 30), enum("CreatorType", "CreatorTypeFilter", "All") },
	withSetters(searchFields, { getters = searchGetters })
)

return datatypes
