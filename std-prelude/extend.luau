--!strict
-- Gives a subclass's shape its base's defaults, statics and helpers, and returns it.
local function __extend(class: any): any
	local shape: any = getmetatable(class)
	local parent: any = getmetatable(shape.__index)
	for key, value in parent :: { [string]: any } do
		if type(value) == "function" and shape[key] == nil then
			shape[key] = value
		end
	end
	shape.defaults, shape.statics = table.clone(parent.defaults), parent.statics
	return shape
end

return __extend
