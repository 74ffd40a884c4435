--!strict
-- Corrects the level of an `error` in an `__init`, so that 2 means the line that constructs.
-- An overload's arm passes itself: if Luau has not inlined it, its dispatcher is one more frame.
-- Luau does not inline a variadic function, so the levels are the same at -O2.
local function __caller(level: number?, ...: any): number?
	local first = if debug.info(2, "f") == ... then 4 else 3
	local frame = first
	if debug.info(frame, "n") == "new" then
		frame += 1
	else
		-- A constructor that was made at run time takes one or more frames of this name.
		while debug.info(frame, "n") == "__new" do
			frame += 1
		end
	end
	if frame > first and debug.info(frame, "n") == "__call" then
		frame += 1
	end
	return if level and level > 1 then level + frame - 3 else level
end

return __caller
