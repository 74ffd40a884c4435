--!strict
-- The first required field that an instance lacks. A static of that name does not count.
local function __missing(shape: any, self: any): string?
	for _, name in (shape.required or {}) :: { string } do
		local isStatic = shape.statics and shape.statics[name]
		local value: any = if isStatic then rawget(self, name) else self[name]
		if value == nil and shape.defaults[name] == nil then
			return name
		end
	end
	return nil
end

return __missing
