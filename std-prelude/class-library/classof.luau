--!strict
local function __classof(value: any): any
	local meta: any = getmetatable(value)
	local isSubclass = type(value) == "table" and rawget(value :: any, "__index") ~= nil
	if type(meta) ~= "table" or isSubclass then
		return nil
	end
	-- A frozen class is not its instances' metatable, but a key of it.
	local frozen: any, shape: any = rawget(meta :: any, "class"), getmetatable(meta :: any)
	if frozen and rawget(meta :: any, frozen) == true then
		return frozen
	end
	local isClass = type(shape) == "table"
		and (rawget(shape :: any, "__new") == 2 or rawget(shape :: any, "luaux"))
	return if isClass then meta else nil
end

return __classof
