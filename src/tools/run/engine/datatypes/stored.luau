--!strict
-- Values in the forms that Rojo's files and the reflection database store them in.

local cframe = require("./cframe")
local colors = require("./colors")
local enums = require("./enums")
local object = require("../object")
local records = require("./records")
local shapes = require("./shapes")
local vectors = require("./vectors")

local readers: { [string]: (any) -> any } = {}

local function same(value: any): any
	return value
end

local function spread(new: any): (any) -> any
	return function(list: any): any
		return new(table.unpack(list))
	end
end

for _, name in { "Bool", "String", "ContentId", "Float32", "Float64", "Int32", "Int64", "Tags" } do
	readers[name] = same
end
for name, library: any in vectors :: any do
	readers[name] = spread(library.new)
end
readers.Color3, readers.Color3uint8 = spread(colors.Color3.new), spread(colors.Color3.fromRGB)
readers.UDim, readers.NumberRange, readers.BrickColor =
	spread(shapes.UDim.new), spread(records.NumberRange.new), colors.BrickColor.new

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
	return records.Content.fromUri(
		if value == "None" then "" elseif type(value) == "table" then (value :: any).Uri else value
	)
end

function readers.PhysicalProperties(value: any): any
	local new = records.PhysicalProperties.new
	return if value == "Default"
		then nil
		else new(
			value.density,
			value.friction,
			value.elasticity,
			value.frictionWeight,
			value.elasticityWeight
		)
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
	readers[name] = function(value: any): any
		local keypoints = {}
		for index, point in value.keypoints :: { any } do
			keypoints[index] = records[name .. "Keypoint"].new(
				point.time,
				point.value or readers.Color3(point.color),
				point.envelope
			)
		end
		return records[name].new(keypoints)
	end
end

-- `value` is either `{ Type = value }` or, where `kind` tells its type, the value alone. Nil for an attribute.
return function(value: any, kind: string?, isEnum: boolean?): any
	local stated: any, inner: any = next(if type(value) == "table" then value else {} :: any)
	if readers[stated] or stated == "Enum" or stated == "OptionalCFrame" then
		value, kind =
			inner, if isEnum then kind elseif stated == "OptionalCFrame" then "CFrame" else stated
	end
	if isEnum then
		return enums.item(kind :: string, if type(value) == "table" then value.value else value)
	end
	local read: any = if kind then readers[kind] else if type(value) == "table" then nil else same
	return if read
		then (read :: any)(value)
		else object.fail(`luaux run cannot read a stored value of type {stated or kind}`)
end
