--!strict
-- A class's shape, or nil for any other value. That of a frozen class is given in the same form.
local function __describe(class: any): any
	local shape: any = getmetatable(class)
	if type(shape) ~= "table" then
		return nil
	end
	local frozen: any = rawget(shape :: any, "luaux")
	if not frozen then
		return if rawget(shape :: any, "__new") == 2 then shape else nil
	end
	-- The first release kept no list of the fields of a closed class with an `__init`.
	local listsFields = rawget(shape :: any, "__eq") or frozen.open or not frozen.method.__init
	return {
		name = frozen.name,
		open = frozen.open or frozen.openToNewer,
		isAbstract = frozen.isAbstract,
		wraps = frozen.wraps,
		fields = if listsFields then frozen.fields or {} else nil,
		required = frozen.required,
		abstract = frozen.abstract,
		defaults = frozen.default,
		frozen = frozen,
	} :: any
end

return __describe
