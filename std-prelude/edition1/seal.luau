--!strict
-- Makes the class from its finished shape. It is frozen; its static fields live behind it.
local function __seal(shape: any, copy: any): any
	local class: any, meta: any, methods: any = {}, shape.meta, shape.method
	-- To code that looks at metatables, the class, its instances' metatable and its methods are one
	-- table.
	local own: any = { [class] = true, [meta] = true, [methods] = true }
	local function same(one: any, other: any): any
		return own[one] and own[other]
	end
	local function __new(_: any, ...: any): any
		return class.__new(...)
	end
	meta.__index, meta.name, meta.class, meta[class] = methods, shape.name, class, true
	if shape.finish then
		(shape.finish :: any)(shape)
	end
	for _, part: any in { methods, shape.static, meta } do
		for name: any, member: any in part do
			if part ~= meta or type(member) == "function" then
				class[name] = member
			end
		end
	end
	-- With `__index`, `setmetatable(data, Class)` makes an instance.
	class.new, class.__init, class.__index =
		class.new or class.__new, class.__init or copy, class.__index or methods
	local values = shape.values
	setmetatable(meta :: {}, { __eq = same, __index = class })
	setmetatable(methods :: {}, { __eq = same, __index = shape.chain })
	setmetatable(class :: {}, {
		luaux = shape,
		__eq = same,
		__call = __new,
		__iter = pairs,
		__index = values,
		__newindex = values
	})
	return if shape.shares then class else table.freeze(class)
end

return __seal
