-- The classes and the overloaded function of `runtime.luaux`, as people write them by hand.

local Point = {}
Point.__index = Point

function Point.new(x: number, y: number, z: number)
	local self = setmetatable({}, Point)
	self.x = x
	self.y = y
	self.z = z
	return self
end

function Point.getX(self: any): number return self.x end
function Point.getY(self: any): number return self.y end
function Point.getZ(self: any): number return self.z end
function Point.height(self: any): number return self.y end

local Circle = {}
Circle.__index = Circle

function Circle.new(radius: number, label: string)
	local self = setmetatable({}, Circle)
	self.radius = math.abs(radius)
	self.area = radius * radius * 3.14
	self.label = label
	return self
end

local Sword = {}
Sword.__index = Sword

function Sword.new(fields: { name: string, damage: number?, cooldown: number? })
	local self = setmetatable({}, Sword)
	self.name = fields.name
	self.damage = fields.damage or 10
	self.cooldown = fields.cooldown or 1
	return self
end

local Item = {}
Item.__index = Item

function Item.new(weight: number): any
	local self = setmetatable({}, Item)
	self.weight = weight
	return self
end

function Item.getWeight(self: any): number return self.weight end
function Item.price(self: any): number return self.weight end
function Item.slots(self: any): number return self.weight end
function Item.drag(self: any): number return self.weight end

local Weapon = setmetatable({}, Item)
Weapon.__index = Weapon

function Weapon.new(weight: number, damage: number): any
	local self: any = setmetatable(Item.new(weight), Weapon)
	self.damage = damage
	return self
end

local Bow = setmetatable({}, Weapon)
Bow.__index = Bow

function Bow.new(weight: number, damage: number, range: number): any
	local self: any = setmetatable(Weapon.new(weight, damage), Bow)
	self.range = range
	return self
end

local function measure(first: any, second: any): number
	if typeof(first) == "number" then
		return first
	elseif typeof(first) == "string" then
		return #first
	elseif typeof(first) == "table" and typeof(second) == "number" then
		return #first + second
	end
	error("bad arguments", 2)
end

local function isA(value: any, class: any): boolean
	local meta: any = getmetatable(value)
	while meta and meta ~= class do
		meta = getmetatable(meta)
	end
	return meta ~= nil
end

local function weigh(value: any): number
	local meta: any = getmetatable(value)
	if meta == Point then
		return value.x
	elseif meta == Sword then
		return value.damage
	elseif isA(value, Item) then
		return value.weight
	end
	error("bad arguments", 2)
end

return { Circle = Circle, weigh = weigh, Point = Point, Sword = Sword, Bow = Bow, measure = measure }
