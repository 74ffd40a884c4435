--!strict
local __fail = require("./fail")
local __is = require("./is")
local __isPlain = require("../is")

-- `class.isinstance`, where the build cannot see that the second argument is a class.
local function __isinstance(...: any): boolean
	local value, class = ...
	local meta: any = getmetatable(class)
	if type(meta) == "table" and rawget(meta :: any, "__new") == 2 then
		return __isPlain(value, class)
	elseif type(meta) ~= "table" or not rawget(meta :: any, "luaux") then
		__fail("invalid argument #2 to 'isinstance' (class expected, got ", typeof(class), ")")
	end
	return __is(value, class)
end

return __isinstance
