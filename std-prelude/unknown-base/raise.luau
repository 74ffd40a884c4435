--!strict
-- As `__fail`, for a constructor that is made at run time. That may take several frames, each with
-- the reserved name `__new`. Luau does not inline a variadic function, so the levels are the same
-- at -O2.
local function __raise(...: string): never
	local level = 3
	while debug.info(level, "n") == "__new" or debug.info(level, "n") == "__call" do
		level += 1
	end
	error(table.concat({ ... }), level)
end

return __raise
