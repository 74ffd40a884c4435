--!strict
local __ancestry = require("./ancestry")

-- The usual instance, which has the class as a key of its metatable, is found without a call.
local function __is(value: any, class: any): boolean
	local meta: any = getmetatable(value)
	if type(meta) ~= "table" then
		return false
	end
	return rawget(meta :: any, class) == true
		or rawget(meta :: any, "__new") ~= nil and rawget(__ancestry(value), class) == true
end

return __is
