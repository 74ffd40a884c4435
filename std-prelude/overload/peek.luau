--!strict
-- A field of a table, for an overload's test. A strict object raises for a field that it lacks.
local function __peek(object: any, key: string): any
	local value: any = rawget(object, key)
	if value ~= nil or getmetatable(object) == nil then
		return value
	end
	local isThere, inherited = pcall(function(): any
		return object[key]
	end)
	return if isThere then inherited else nil
end

return __peek
