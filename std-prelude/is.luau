--!strict
-- An instance's metatable has its class, and each base of that, as keys. After `setmetatable(data, Class)`
-- it is the class itself.
local function __is(value: any, class: any): boolean
	local meta: any = getmetatable(value)
	if type(meta) ~= "table" then
		return false
	elseif rawget(meta :: any, class) == true then
		return true
	end
	local outer: any = rawget(meta :: any, "__new") and getmetatable(meta :: any)
	local shape: any = type(outer) == "table" and rawget(outer :: any, "luaux")
	return (shape and shape.meta[class]) == true
end

return __is
