--!strict
-- Computes a shared value, and puts it where the class and its instances find it.
local function __share(shape: any, name: string)
	local value = shape.default[name]()
	shape.method[name] = value
	rawset(shape.meta.class, name, value)
end

return __share
