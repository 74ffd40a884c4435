--!strict
-- The level for an `error` in an `__init` or an arm, past the generated frames between that and its caller.
-- An arm passes itself, as Luau may have inlined it into its dispatcher. Being variadic keeps this from being inlined.
local function __level(level: number?, ...: any): number?
	local generated = if debug.info(2, "f") == ... then 1 else 0
	while debug.info(3 + generated, "n") == "__new" do
		generated += 1
	end
	return if level and level > 1 then level + generated else level
end

return __level
