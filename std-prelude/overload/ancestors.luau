--!strict
-- A set of the value's class and its bases, or false if `__is` must be asked instead. It is made
-- once and kept in the shape, for a chain of plain luaux classes, since that cannot change.
local function __ancestors(value: any): any
	local class: any = getmetatable(value)
	local shape: any = type(class) == "table" and getmetatable(class :: any)
	if type(shape) ~= "table" or rawget(shape :: any, "__new") ~= 2 then
		return false
	elseif shape.ancestors == nil then
		local found: any = {}
		while class and found do
			local its: any = getmetatable(class)
			found[class] = true
			if type(its) == "table" and rawget(its :: any, "__new") == 2 then
				class = its.__index
			else
				found = false
			end
		end
		shape.ancestors = found
	end
	-- A table with its own `__index` is a subclass, not an instance.
	return rawget(value, "__index") == nil and shape.ancestors
end

return __ancestors
