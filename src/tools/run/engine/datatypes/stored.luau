--!strict
-- Reads values in the JSON forms of Rojo's files and of the reflection database.

local cframe = require("./cframe")
local colors = require("./colors")
local enums = require("./enums")
local object = require("../object")
local records = require("./records")
local shapes = require("./shapes")
local vectors = require("./vectors")

-- By Rojo's name of the type.
local readers: { [string]: (any) -> any } = {}

local function unchanged(value: any): any
	return value
end

local function fromList(new: any): (any) -> any
	return function(list: any): any
		return new(table.unpack(list))
	end
end

for _, name in { "Bool", "String", "ContentId", "Int32", "Int64", "Tags" } do
	readers[name] = unchanged
end
for name, library: any in vectors :: any do
	readers[name] = fromList(library.new)
end
readers.BrickColor = colors.BrickColor.new
readers.Color3 = fromList(colors.Color3.new)
readers.Color3uint8 = fromList(colors.Color3.fromRGB)
readers.NumberRange = fromList(records.NumberRange.new)
readers.UDim = fromList(shapes.UDim.new)

-- Infinity is stored as a string.
readers.Float32, readers.Float64 = object.number :: any, object.number :: any

-- Either twelve numbers, or a position and the rows of a matrix.
function readers.CFrame(value: any): any
	if value.position == nil then
		return cframe.CFrame.new(table.unpack(value))
	end
	local all: { number } = table.clone(value.position)
	for _, row in value.orientation :: { { number } } do
		table.move(row, 1, 3, #all + 1, all)
	end
	return cframe.CFrame.new(table.unpack(all))
end

function readers.UDim2(value: any): any
	return shapes.UDim2.new(readers.UDim(value[1]), readers.UDim(value[2]))
end

function readers.Rect(value: any): any
	return shapes.Rect.new(readers.Vector2(value[1]), readers.Vector2(value[2]))
end

function readers.Ray(value: any): any
	return shapes.Ray.new(readers.Vector3(value.origin), readers.Vector3(value.direction))
end

function readers.Font(value: any): any
	return records.Font.new(value.family, value.weight, value.style)
end

function readers.Content(value: any): any
	if value == "None" then
		return records.Content.none
	end
	return records.Content.fromUri(if type(value) == "table" then (value :: any).Uri else value)
end

function readers.PhysicalProperties(value: any): any
	if value == "Default" then
		return nil
	end
	return records.PhysicalProperties.new(
		value.density,
		value.friction,
		value.elasticity,
		value.frictionWeight,
		value.elasticityWeight,
		value.acousticAbsorption
	)
end

function readers.OptionalCFrame(value: any): any
	return value and readers.CFrame(value)
end

function readers.EnumItem(value: any): any
	return enums.item(value.type, value.value)
end

for name, enum in { Faces = "NormalId", Axes = "Axis" } :: any do
	readers[name] = function(names: any): any
		local items = {}
		for index, item in names :: { string } do
			items[index] = enums.item(enum, item)
		end
		return (shapes :: any)[name].new(table.unpack(items))
	end
end

for _, name in { "NumberSequence", "ColorSequence" } do
	local newKeypoint = records[name .. "Keypoint"].new
	readers[name] = function(value: any): any
		local keypoints = {}
		for index, point in value.keypoints :: { any } do
			local own = point.value or readers.Color3(point.color)
			keypoints[index] = newKeypoint(point.time, own, point.envelope)
		end
		return records[name].new(keypoints)
	end
end

-- `stored` is either `{ Type = value }` or the value alone. `expectedType` is that of the property,
-- and nil for an attribute.
return function(stored: any, expectedType: string?, isEnum: boolean?): any
	local typeName: any, value: any = expectedType, stored
	if type(stored) == "table" then
		local key: any, inner: any = next(stored :: any)
		if readers[key] or key == "Enum" then
			typeName, value = key, inner
		end
	end
	if isEnum then
		local item = if type(value) == "table" then (value :: any).value else value
		return enums.item(expectedType :: string, item)
	elseif readers[typeName] then
		return readers[typeName](value)
	elseif typeName == nil and type(value) ~= "table" then
		return value
	end
	local name = typeName or next(value)
	return object.fail(`luaux run cannot read a stored value of type {name}`)
end
