--!strict
-- Whether the class is on the chain that the value's members are looked up through. A frozen subclass has it as a key.
local function __is(value: any, class: any): boolean
	-- A table with its own `__index` is a class, even if its base is its metatable.
	if type(value) ~= "table" or rawget(value :: any, "__index") ~= nil then
		return false
	end
	local step: any = getmetatable(value :: any)
	for _ = 1, 1000 do
		if type(step) ~= "table" then
			break
		elseif rawequal(step, class) or rawget(step :: any, class) == true then
			return true
		end
		local index: any = rawget(step :: any, "__index")
		step = if type(index) == "table" and not rawequal(index, step) then index else getmetatable(step :: any)
	end
	return false
end


return __is
