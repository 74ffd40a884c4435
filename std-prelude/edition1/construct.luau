--!strict
local __fail = require("./fail")

-- The constructor of a class whose bases the build could not see, or saw otherwise. Every other
-- class gets one that is written out for it. The shape comes as `...` to keep this from being
-- inlined.
local function __construct(...: any)
	local shape = ...
	local init, defaults = shape.method.__init, shape.default
	for _, name in shape.abstract :: { string } do
		if not (shape.method[name] or shape.meta[name] or defaults[name]
			or shape.values and shape.values[name]) then
			local kind = if table.find(shape.fields, name) then "field" else "method"
			__fail(shape.name, " must define the abstract ", kind, " '", name,
				"', or be abstract itself")
		end
	end
	function shape.static.__new(...: any): any
		local self: any, given: any =
			setmetatable({}, shape.meta :: {}), if init then nil else (...)
		if given ~= nil and type(given) ~= "table" then
			__fail(shape.name, " takes a table of fields, not a ", typeof(given))
		end
		for _, name in shape.fields :: { string } do
			local value = given and given[name]
			local isDue = value == nil and defaults[name]
				and not (shape.waiting and shape.waiting[name])
			rawset(self, name, if isDue then defaults[name](self) else value)
		end
		if init then
			shape.method.__init(self, ...)
		end
		for _, name in shape.required :: { string } do
			if self[name] == nil and not defaults[name] then
				__fail(shape.name, " is missing its required field '", name, "'")
			end
		end
		return self
	end
end

return __construct
