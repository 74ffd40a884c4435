--!strict
-- `Color3` and `BrickColor`.

local host = require("../host")
local object = require("../object")

local Color3: any, methods: any = {}, {}

local makeColor = object.define("Color3", {
	methods = methods,
	oldNames = "r g b lerp",
	toString = function(state: any)
		return object.formatNumbers("%g", state.R, state.G, state.B)
	end,
})

local function channels(color: any): (number, number, number)
	local state = object.stateOf(color, "Color3")
	return state.R, state.G, state.B
end

function Color3.new(red: any, green: any, blue: any): any
	local r, g, b = object.float(red, 0), object.float(green, 0), object.float(blue, 0)
	return makeColor({ R = r, G = g, B = b })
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
	if #digits == 3 then
		digits = string.gsub(digits, ".", "%0%0")
	elseif #digits ~= 6 then
		object.fail("Unable to convert characters to hex value")
	end
	local packed = tonumber(digits, 16) :: number
	return Color3.fromRGB(packed // 65536, packed // 256 % 256, packed % 256)
end

function methods.ToHSV(self: any): (number, number, number)
	local r, g, b = channels(self)
	local value = math.max(r, g, b)
	local range = value - math.min(r, g, b)
	if range == 0 then
		return 0, 0, value
	end
	local sector = if value == r
		then (g - b) / range
		elseif value == g then (b - r) / range + 2
		else (r - g) / range + 4
	return object.float(sector / 6 % 1), object.float(range / value), value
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

Color3.toHSV = methods.ToHSV

local DEFAULT_BRICK_COLOR = 194
-- The numbers of the colors in Studio's palette, in its order.
local PALETTE = string.split(
	"141 301 107 26 1012 303 1011 304 28 1018 302 305 306 307 308 1021 309 310 1019 135 102 \z
	23 1010 312 313 37 1022 1020 1027 311 315 1023 1031 316 151 317 318 319 1024 314 1013 \z
	1006 321 322 104 1008 119 323 324 325 320 11 1026 1016 1032 1015 327 1005 1009 29 328 \z
	1028 208 45 329 330 331 1004 21 332 333 24 334 226 1029 335 336 342 343 338 1007 339 133 \z
	106 340 341 1001 1 9 1025 337 344 345 1014 105 346 347 348 349 1030 125 101 350 192 351 \z
	352 353 354 1002 5 18 217 355 356 153 357 358 359 360 38 361 362 199 194 363 364 365 \z
	1003",
	" "
)
local NAMED_CONSTRUCTORS: { [string]: number } = {
	White = 1,
	Gray = 194,
	DarkGray = 199,
	Black = 26,
	Red = 21,
	Yellow = 24,
	Green = 28,
	Blue = 23,
}

local brickGetters: any = {}
for _, channel in { "r", "g", "b" } do
	brickGetters[channel] = function(state: any): number
		return state.Color[channel]
	end
end

local makeBrickColor = object.define("BrickColor", {
	getters = brickGetters,
	oldNames = "name number",
	toString = function(state: any)
		return state.Name
	end,
})

local brickColors: { any } = {}
local byNameOrNumber: { [any]: any } = {}

local function loadBrickColors()
	if brickColors[1] then
		return
	end
	for _, entry in host.brickColors() do
		local number, name, red, green, blue = table.unpack(entry)
		-- Roblox's reference has this name, where the reflection database has "Dirt brown".
		name = if number == 361 then "Medium brown" else name
		local color = Color3.fromRGB(red, green, blue)
		local brick = makeBrickColor({ Number = number, Name = name, Color = color })
		table.insert(brickColors, brick)
		byNameOrNumber[number] = brick
		-- A few names are used twice.
		byNameOrNumber[name] = byNameOrNumber[name] or brick
	end
end

local function nearestBrickColor(r: number, g: number, b: number): any
	local best: any, least = byNameOrNumber[DEFAULT_BRICK_COLOR], math.huge
	for _, brick in brickColors do
		local red, green, blue = channels(object.states[brick].Color)
		local distance = math.abs(red - r) + math.abs(green - g) + math.abs(blue - b)
		if distance < least then
			best, least = brick, distance
		end
	end
	return best
end

local BrickColor: any = {}

function BrickColor.new(first: any, green: any, blue: any): any
	loadBrickColors()
	if green ~= nil then
		return nearestBrickColor(object.number(first), object.number(green), object.number(blue))
	elseif type(first) == "number" or type(first) == "string" then
		return byNameOrNumber[first] or byNameOrNumber[DEFAULT_BRICK_COLOR]
	end
	return nearestBrickColor(channels(first))
end

function BrickColor.palette(index: any): any
	local number = PALETTE[object.integer(index) + 1] or object.fail("palette index out of bounds")
	return BrickColor.new(tonumber(number))
end

function BrickColor.random(): any
	return BrickColor.palette(math.random(0, #PALETTE - 1))
end

BrickColor.Random = BrickColor.random

for name, number in NAMED_CONSTRUCTORS do
	BrickColor[name] = function(): any
		return BrickColor.new(number)
	end
end

return { Color3 = Color3, BrickColor = BrickColor }
