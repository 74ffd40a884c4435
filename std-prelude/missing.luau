--!strict
-- The first required field that an instance lacks. A static of that name does not stand in for it.
local function __missing(shape: any, self: any): string?
	for _, name in (shape.required or {}) :: { string } do
		local value: any = if shape.statics and shape.statics[name] then rawget(self, name) else self[name]
		if value == nil and shape.defaults[name] == nil then
			return name
		end
	end
	return nil
end

return __missing
