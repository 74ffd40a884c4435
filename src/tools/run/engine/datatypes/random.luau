--!strict
-- `Random`.

local host = require("../host")
local object = require("../object")

local methods: any = {}
local make = object.define("Random", { methods = methods, hasIdentity = true })

local function generatorOf(value: any): host.Generator
	return object.stateOf(value, "Random").generator
end

function methods.Clone(self: any): any
	return make({ generator = generatorOf(self):clone() })
end

function methods.NextNumber(self: any, min: any, max: any): number
	if min == nil and max == nil then
		return generatorOf(self):fraction()
	end
	local least, most = object.number(min), object.number(max)
	return least + (most - least) * generatorOf(self):fraction()
end

function methods.NextInteger(self: any, min: any, max: any): number
	return generatorOf(self):integer(object.number(min), object.number(max))
end

function methods.NextUnitVector(self: any): vector
	local height = generatorOf(self):fraction() * 2 - 1
	local angle = generatorOf(self):fraction() * 2 * math.pi
	local radius = math.sqrt(1 - height * height)
	return vector.create(radius * math.cos(angle), height, radius * math.sin(angle))
end

function methods.Shuffle(self: any, list: any)
	local before: { any } = {}
	for index = 1, rawlen(object.expect(list, "table")) do
		before[index] = rawget(list, index)
		if before[index] == nil then
			object.fail("Shuffle takes an array with no holes")
		end
	end
	for index, from in generatorOf(self):permutation(#before) do
		rawset(list, index, before[from])
	end
end

local Random: any = {}

function Random.new(seed: any): any
	local whole = if seed == nil then nil else math.floor(object.number(seed))
	return make({ generator = host.newGenerator(whole) })
end

return { Random = Random }
