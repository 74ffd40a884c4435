--!strict
-- Raises at the line that called a generated function, also through a class's `__call`.
-- Being variadic keeps this from being inlined, which would shift the levels.
local function __fail(...: string): never
	error(table.concat({ ... }), if debug.info(3, "n") == "__call" then 4 else 3)
end

return __fail
