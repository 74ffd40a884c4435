--!strict
local __fail = require("./fail")

-- An instance from a table of its fields, without `__init`. Being variadic keeps this from being inlined.
local function __restore(...: any): any
	local class: any, data: any = ...
	local meta: any = getmetatable(class)
	local shape: any = type(meta) == "table" and rawget(meta :: any, "luaux")
	if not shape then
		__fail("invalid argument #1 to 'restore' (class expected, got ", typeof(class), ")")
	elseif type(data) ~= "table" then
		__fail("invalid argument #2 to 'restore' (table expected, got ", typeof(data), ")")
	elseif shape.isAbstract then
		__fail(shape.name, " is abstract, so it cannot be restored")
	elseif shape.wraps then
		__fail(shape.name, " cannot be restored, as only the `new` of its hand-written base can make an instance")
	elseif not (meta.__eq or shape.open) and (shape :: any).method.__init then
		__fail(shape.name, " was built by a luaux that kept no list of its fields; build it again")
	end
	local self: any = {}
	for _, name in (shape.fields or {}) :: { string } do
		local value, default = data[name], shape.default[name]
		self[name] = if value == nil and default then (default :: any)() else value
	end
	for _, name in (shape.required or {}) :: { string } do
		if self[name] == nil and not shape.default[name] then
			__fail(shape.name, " is missing its required field '", name, "'")
		end
	end
	return setmetatable(self :: {}, shape.meta :: {})
end

return __restore
