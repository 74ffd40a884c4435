--!strict
-- Starts a class's shape, which its members' lines then fill. Subclasses in other modules read it,
-- perhaps from an older build, so its layout is a stored format: see docs/architecture.md.
local function __class(shape: any): any
	shape.format, shape.default, shape.method, shape.static = 1, {}, {}, {}
	-- Every method call looks for `__index`, and finds it soonest as the first key.
	shape.meta = { __index = false, name = false, class = false }
	return shape
end

return __class
