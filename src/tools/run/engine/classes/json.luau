--!strict
-- `HttpService`'s JSON and GUIDs.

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

local function encodeString(text: string): string
	if not utf8.len(text) then
		object.fail("Can't convert to JSON")
	end
	return '"' .. string.gsub(text, '[%c"\\]', escape) .. '"'
end

-- `enclosing` holds the tables that the value is inside.
local function encode(value: any, enclosing: { [any]: boolean? }): string
	if type(value) == "string" then
		return encodeString(value)
	elseif type(value) == "number" or type(value) == "boolean" then
		return tostring(value)
	elseif type(value) == "buffer" then
		object.fail("luaux run does not have Roblox's JSON form of a buffer")
	elseif type(value) ~= "table" then
		return "null"
	elseif enclosing[value] then
		object.fail("tables cannot be cyclic")
	end

	local fields: any, parts: { string } = value, {}
	local isArray = rawlen(fields) > 0 or next(fields) == nil
	enclosing[value] = true
	if isArray then
		for index = 1, rawlen(fields) do
			parts[index] = encode(rawget(fields, index), enclosing)
		end
	else
		for key: any, field: any in next, fields do
			if type(key) ~= "string" and type(key) ~= "number" then
				object.fail("Can't convert to JSON")
			end
			table.insert(parts, `{encodeString(tostring(key))}:{encode(field, enclosing)}`)
		end
	end
	enclosing[value] = nil
	local inside = table.concat(parts, ",")
	return if isArray then "[" .. inside .. "]" else "{" .. inside .. "}"
end

local methods = registry.behavior("HttpService").methods

function methods.JSONEncode(_: any, value: any): string
	return encode(value, {})
end

function methods.JSONDecode(_: any, text: string): any
	local value, problem = host.decodeJson(object.expect(text, "string"))
	return if problem then object.fail("Can't parse JSON") else value
end

-- Not `math.random`, which a script may have seeded.
local generator = host.newGenerator(nil)

local function randomDigit(place: string): string
	local digit = if place == "x" then generator:integer(0, 15) else generator:integer(8, 11)
	return string.format("%X", digit)
end

function methods.GenerateGUID(_: any, hasBraces: boolean?): string
	local guid = string.gsub("xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx", "[xy]", randomDigit)
	return if hasBraces == false then guid else "{" .. guid .. "}"
end

return nil
