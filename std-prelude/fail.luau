--!strict
-- Raises at the line that called the constructor, as `Name.new(...)` or as `Name(...)`.
-- Luau does not inline a variadic function, so the levels are the same at -O2.
local function __fail(...: string): never
	error(table.concat({ ... }), if debug.info(3, "n") == "__call" then 4 else 3)
end

return __fail
