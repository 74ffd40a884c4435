--!strict
-- Makes the class from its finished shape. It is frozen; its static fields live behind it.
local function __seal(shape: any): any
	local class: any, meta: any = {}, shape.meta
	for _, part in { meta, shape.method, shape.static } do
		for name: any, member: any in part do
			class[name] = if type(member) == "function" then member else nil
		end
	end
	local construct = class.__new
	local function copy(self: any, given: any)
		if given ~= nil and type(given) ~= "table" then
			error(`{shape.name} takes a table of fields, not a {type(given)}`, 2)
		end
		for _, name in (given and shape.fields or {}) :: { string } do
			if given[name] ~= nil then
				self[name] = given[name]
			end
		end
	end
	local function __new(_: any, ...: any): any
		return construct(...)
	end
	class.new, class.__init = class.new or construct, class.__init or copy
	-- For subclasses that are written by hand, with `setmetatable({}, Class)`.
	class.__index = class
	meta.__index, meta.name, meta.class, meta[class] = shape.method, shape.name, class, true
	local values = shape.values
	setmetatable(class :: {}, { luaux = shape, __call = __new, __iter = pairs, __index = values, __newindex = values })
	return table.freeze(class)
end

return __seal
