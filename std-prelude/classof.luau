--!strict
local function __classof(value: any): any
	local meta: any = getmetatable(value)
	if type(meta) ~= "table" then
		return nil
	end
	local class: any, outer: any = rawget(meta :: any, "class"), getmetatable(meta :: any)
	if class and rawget(meta :: any, class) == true then
		return class
	end
	-- After `setmetatable(data, Class)`.
	return if type(outer) == "table" and rawget(outer :: any, "luaux") then meta else nil
end

return __classof
