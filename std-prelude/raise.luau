--!strict
-- As `__fail`, but past any number of generated functions, which are all named `__new`.
-- Being variadic keeps this from being inlined, which would shift the levels.
local function __raise(...: string): never
	local level = 3
	while debug.info(level, "n") == "__new" or debug.info(level, "n") == "__call" do
		level += 1
	end
	error(table.concat({ ... }), level)
end

return __raise
