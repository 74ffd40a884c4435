--!strict
-- Whether the class is on the chain that the value's members are looked up through. Where a table
-- on the chain stands in for a class, it has that class as a key instead.
local function __is(value: any, class: any): boolean
	local step: any = getmetatable(value)
	for _ = 1, 1000 do
		if type(step) ~= "table" then
			break
		elseif rawequal(step, class) or rawget(step :: any, class) == true then
			-- A table with its own `__index` is a subclass, not an instance.
			return type(value) == "table" and rawget(value :: any, "__index") == nil
		end
		local index: any = rawget(step :: any, "__index")
		local leadsOn = type(index) == "table" and not rawequal(index, step)
		step = if leadsOn then index else getmetatable(step :: any)
	end
	return false
end

return __is
