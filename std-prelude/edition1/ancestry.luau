--!strict
-- A table that has the value's class, and each base of that, as keys; or false. It is the value's
-- metatable, unless that is the class itself, after `setmetatable(data, Class)`.
local function __ancestry(value: any): any
	local meta: any = getmetatable(value)
	if type(meta) ~= "table" then
		return false
	elseif rawget(meta :: any, "__new") == nil then
		return meta
	end
	local outer: any = getmetatable(meta :: any)
	local shape: any = type(outer) == "table" and rawget(outer :: any, "luaux")
	return type(shape) == "table" and (shape :: any).meta or meta
end

return __ancestry
