--!strict
-- Gives a subclass's shape its base's defaults, statics and helpers, and returns it.
-- `layout` is that of the base that the subclass was built for.
local function __extend(class: any, layout: number?): any
	local shape: any = getmetatable(class)
	local parent: any = getmetatable(shape.__index)
	if layout and layout ~= parent.layout then
		error(parent.name .. " has changed: build again", 2)
	end
	for key, value in parent :: { [string]: any } do
		if type(value) == "function" and shape[key] == nil then
			shape[key] = value
		end
	end
	shape.defaults, shape.statics = table.clone(parent.defaults), parent.statics
	return shape
end

return __extend
