--!strict
-- The level for an `error` in an `__init`, past the constructor. An arm passes itself, as its dispatcher stands
-- in between unless Luau has inlined the arm. Being variadic keeps this from being inlined.
local function __caller(level: number?, ...: any): number?
	local first = if debug.info(2, "f") == ... then 4 else 3
	local frame = if debug.info(first, "n") == "new" then first + 1 else first
	while debug.info(frame, "n") == "__new" and debug.info(first, "n") ~= "new" do
		frame += 1
	end
	if frame > first and debug.info(frame, "n") == "__call" then
		frame += 1
	end
	return if level and level > 1 then level + frame - 3 else level
end

return __caller
