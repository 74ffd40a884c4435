--!strict
-- Whether the arguments from `first` to `last` all pass `test`.
local function __each(test: (any) -> boolean, first: number, last: number, ...: any): boolean
	for index = first, last do
		if not test((select(index, ...))) then
			return false
		end
	end
	return true
end

return __each
