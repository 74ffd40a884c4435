--!strict
-- Raises at the line that called a generated function. Constructors are all named `__new`, and
-- are skipped. Being variadic keeps this from being inlined, which would shift the levels.
local function __fail(...: string): never
	local level = 3
	while debug.info(level, "n") == "__new" do
		level += 1
	end
	error(table.concat({ ... }), level)
end

return __fail
