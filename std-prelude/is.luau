--!strict
-- An instance's metatable has its class, and each base of that, as keys.
local function __is(value: any, class: any): boolean
	local meta: any = getmetatable(value)
	return type(meta) == "table" and rawget(meta :: any, class) == true
end

return __is
