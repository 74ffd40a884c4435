--!strict
local function __classof(value: any): any
	local meta: any = getmetatable(value)
	local class: any = type(meta) == "table" and rawget(meta :: any, "class")
	return if class and rawget(meta, class) == true then class else nil
end

return __classof
