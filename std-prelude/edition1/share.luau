--!strict
-- Computes a shared value, and puts it where the class and its instances find it.
local function __share(shape: any, name: string)
	local value = shape.default[name]()
	shape.method[name] = value
	if value == nil and (shape.method[name] ~= nil or shape.static.__index) then
		error(`the shared value {shape.name}.{name} is nil, so instances would find another`, 2)
	end
	rawset(shape.meta.class, name, value)
end

return __share
