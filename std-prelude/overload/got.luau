--!strict
-- The types of a call's arguments, for the error when no arm of an overload block matches.
local function __got(...: any): string
	local names: { string } = {}
	for index = select("#", ...), 1, -1 do
		local value: any = (select(index, ...))
		local name: string, shape: any = typeof(value), getmetatable(getmetatable(value) :: any)
		if name == "Instance" then
			name = value.ClassName
		elseif type(shape) == "table" and rawget(shape :: any, "__new") == 2 then
			name = shape.name
		end
		if name ~= "nil" or #names > 0 then
			table.insert(names, 1, name)
		end
	end
	return table.concat(names, ", ")
end

return __got
