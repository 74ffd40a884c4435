--!strict
-- `HttpService`'s JSON.

local host = require("../host")
local object = require("../object")
local registry = require("./registry")

local ESCAPES: { [string]: string } = {
	['"'] = '\\"',
	["\\"] = "\\\\",
	["\n"] = "\\n",
	["\r"] = "\\r",
	["\t"] = "\\t",
	["\b"] = "\\b",
	["\f"] = "\\f",
}

local function escape(character: string): string
	return ESCAPES[character] or string.format("\\u%04x", (string.byte(character)))
end

local function encode(value: any, open: { any }): string
	if type(value) == "string" then
		return if utf8.len(value)
			then `"{string.gsub(value, '[%c"\\]', escape)}"`
			else object.fail("Can't convert to JSON")
	elseif type(value) == "number" or type(value) == "boolean" then
		return tostring(value)
	elseif type(value) == "buffer" then
		object.fail("luaux run does not have Roblox's JSON form of a buffer")
	elseif type(value) ~= "table" then
		return "null"
	elseif table.find(open, value) then
		object.fail("tables cannot be cyclic")
	end
	local parts: { string }, inside: { any } = {}, { value, table.unpack(open) }
	if rawlen(value :: any) > 0 or next(value :: any) == nil then
		for index = 1, rawlen(value :: any) do
			parts[index] = encode((value :: any)[index], inside)
		end
		return `[{table.concat(parts, ",")}]`
	end
	for key: any, item: any in next, value :: any do
		local name = if type(key) == "string" or type(key) == "number"
			then tostring(key)
			else object.fail("Can't convert to JSON")
		table.insert(parts, `{encode(name, inside)}:{encode(item, inside)}`)
	end
	return "{" .. table.concat(parts, ",") .. "}"
end

local methods = registry.behavior("HttpService").methods

function methods.JSONEncode(_: any, value: any): string
	return encode(value, {})
end

function methods.JSONDecode(_: any, text: string): any
	local value, problem = host.decodeJson(object.expect(text, "string"))
	return if problem then object.fail("Can't parse JSON") else value
end

function methods.GenerateGUID(_: any, hasBraces: boolean?): string
	local guid = string.gsub(
		"xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx",
		"[xy]",
		function(place: string): string
			return string.format(
				"%X",
				if place == "x" then math.random(0, 15) else math.random(8, 11)
			)
		end
	)
	return if hasBraces == false then guid else "{" .. guid .. "}"
end

return nil
