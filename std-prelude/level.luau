--!strict
-- Corrects the level of an `error` in an overload's arm, a fallback, or an `__init` of edition 1,
-- so that 2 means the caller. Generated frames have the reserved name `__new`. An arm passes
-- itself: if Luau has not inlined it, its dispatcher is one more frame. Luau does not inline a
-- variadic function, so the levels are the same at -O2.
local function __level(level: number?, ...: any): number?
	local generated = if debug.info(2, "f") == ... then 1 else 0
	while debug.info(3 + generated, "n") == "__new" do
		generated += 1
	end
	return if level and level > 1 then level + generated else level
end

return __level
