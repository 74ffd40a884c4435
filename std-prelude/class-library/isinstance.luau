--!strict
local __fail = require("../fail")
local __is = require("../is")
local __isFrozen = require("../edition1/is")

-- `class.isinstance`, where the build cannot see that the second argument is a class of this
-- edition.
local function __isinstance(...: any): boolean
	local value: any, class: any = ...
	if type(class) ~= "table" then
		__fail("invalid argument #2 to 'isinstance' (class expected, got ", typeof(class), ")")
	end
	local shape: any = getmetatable(class :: any)
	local isFrozen = type(shape) == "table" and rawget(shape :: any, "luaux")
	return if isFrozen then __isFrozen(value, class) else __is(value, class)
end

return __isinstance
