--!strict
-- Looks a key up through tables alone, as an `__index` function may raise. The second result is the
-- table that has the key, or else the function that the chain ends in, if any.
local function __find(from: any, key: any): (any, any)
	for _ = 1, 1000 do
		if type(from) ~= "table" then
			break
		elseif rawget(from :: any, key) ~= nil then
			return rawget(from :: any, key), from
		end
		local meta: any = getmetatable(from :: any)
		from = if type(meta) == "table" then rawget(meta :: any, "__index") else nil
	end
	return nil, from
end

return __find
