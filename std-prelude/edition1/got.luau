--!strict
-- The types of a call's arguments, for the error when no arm of an overload block matches.
local function __got(...: any): string
	local names: { string } = {}
	for index = select("#", ...), 1, -1 do
		local value: any = (select(index, ...))
		local kind: string, meta: any = typeof(value), getmetatable(value)
		if kind == "Instance" then
			kind = value.ClassName
		elseif type(meta) == "table" and rawget(meta :: any, rawget(meta :: any, "class")) then
			kind = meta.name
		end
		if kind ~= "nil" or #names > 0 then
			table.insert(names, 1, tostring(kind))
		end
	end
	return table.concat(names, ", ")
end

return __got
