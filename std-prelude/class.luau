--!strict
-- Starts a class's shape, which its members' lines then fill. Subclasses in other modules read it,
-- perhaps from an older build, so its layout is a stored format: see docs/architecture.md.
local function __class(shape: any): any
	shape.format, shape.default, shape.method, shape.static, shape.meta = 1, {}, {}, {}, {}
	return shape
end

return __class
