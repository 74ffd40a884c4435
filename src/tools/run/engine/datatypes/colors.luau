--!strict
-- `Color3` and `BrickColor`.

local host = require("../host")
local object = require("../object")

local Color3: any, methods: any = {}, {}

local makeColor = object.define("Color3", {
	methods = methods,
	text = function(state: any)
		return object.list("%g", state.R, state.G, state.B)
	end,
})

local function channels(color: any): (number, number, number)
	local state = object.stateOf(color, "Color3")
	return state.R, state.G, state.B
end

function Color3.new(red: any, green: any, blue: any): any
	local r, g, b = object.float(red, 0), object.float(green, 0), object.float(blue, 0)
	return makeColor({ R = r, G = g, B = b, r = r, g = g, b = b })
end

function Color3.fromRGB(red: any, green: any, blue: any): any
	return Color3.new(
		object.number(red, 0) / 255,
		object.number(green, 0) / 255,
		object.number(blue, 0) / 255
	)
end

function Color3.fromHSV(hue: any, saturation: any, value: any): any
	local h, s, v = object.number(hue), object.number(saturation), object.number(value)
	local function channel(offset: number): number
		local sector = (offset + h * 6) % 6
		return v - v * s * math.clamp(math.min(sector, 4 - sector), 0, 1)
	end
	return Color3.new(channel(5), channel(3), channel(1))
end

function Color3.fromHex(hex: any): any
	local digits: string = string.match(object.expect(hex, "string"), "^#?(%x+)$") or ""
	digits = if #digits == 3 then string.gsub(digits, ".", "%0%0") else digits
	local whole = if #digits == 6
		then tonumber(digits, 16) :: number
		else object.fail("Unable to convert characters to hex value")
	return Color3.fromRGB(whole // 65536, whole // 256 % 256, whole % 256)
end

function methods.ToHSV(self: any): (number, number, number)
	local r, g, b = channels(self)
	local most = math.max(r, g, b)
	local range = most - math.min(r, g, b)
	local sector = if most == r
		then (g - b) / range
		elseif most == g then (b - r) / range + 2
		else (r - g) / range + 4
	return if range == 0 then 0 else object.float(sector / 6 % 1),
		if most == 0 then 0 else object.float(range / most),
		most
end

function methods.ToHex(self: any): string
	local function byte(value: number): number
		return math.round(math.clamp(value, 0, 1) * 255)
	end
	local r, g, b = channels(self)
	return string.format("%02x%02x%02x", byte(r), byte(g), byte(b))
end

function methods.Lerp(self: any, goal: any, alpha: any): any
	local between = (vector.create(channels(self)) :: any):Lerp(
		vector.create(channels(goal)),
		alpha
	)
	return Color3.new(between.x, between.y, between.z)
end

Color3.toHSV, methods.lerp = methods.ToHSV, methods.Lerp

local makeBrickColor = object.define("BrickColor", {
	text = function(state: any)
		return state.Name
	end,
})

local DEFAULT_BRICK_COLOR = 194
local all: { any }, byKey: { [any]: any } = {}, {}

local function load()
	for _, entry in (if all[1] then {} else host.brickColors()) :: { any } do
		local color = Color3.fromRGB(entry[3], entry[4], entry[5])
		local brick = makeBrickColor({
			Number = entry[1],
			Name = entry[2],
			Color = color,
			r = color.R,
			g = color.G,
			b = color.B,
		})
		table.insert(all, brick)
		byKey[entry[1]], byKey[entry[2]] = brick, byKey[entry[2]] or brick
	end
end

local function nearest(r: number, g: number, b: number): any
	local best: any, least = nil, math.huge
	for _, brick in all do
		local distance = math.abs(brick.r - r) + math.abs(brick.g - g) + math.abs(brick.b - b)
		if distance < least then
			best, least = brick, distance
		end
	end
	return best
end

local BrickColor: any = { palette = object.lacking("BrickColor.palette") }

function BrickColor.new(first: any, green: any, blue: any): any
	load()
	if green ~= nil then
		return nearest(object.number(first), object.number(green), object.number(blue))
	elseif type(first) == "number" or type(first) == "string" then
		return byKey[first] or byKey[DEFAULT_BRICK_COLOR]
	end
	return nearest(channels(first))
end

function BrickColor.random(): any
	load()
	return all[math.random(#all)]
end

BrickColor.Random = BrickColor.random
for name, number in
	{
		White = 1,
		Gray = 194,
		DarkGray = 199,
		Black = 26,
		Red = 21,
		Yellow = 24,
		Green = 28,
		Blue = 23,
	} :: any
do
	BrickColor[name] = function(): any
		return BrickColor.new(number)
	end
end

return { Color3 = Color3, BrickColor = BrickColor }
