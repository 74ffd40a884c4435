--!strict
-- How many arguments there are, when trailing nils count as absent.
local function __count(...: any): number
	local count = select("#", ...)
	while count > 0 and (select(count, ...)) == nil do
		count -= 1
	end
	return count
end

return __count
