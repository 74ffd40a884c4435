--!strict
local __describe = require("../unknown-base/describe")
local __fail = require("../fail")
local __assign = require("../unknown-base/assign")
local __missing = require("../unknown-base/missing")

-- An instance from a table of its fields, without `__init`. It is variadic so that Luau does not
-- inline it.
local function __restore(...: any): any
	local class: any, data: any = ...
	local shape: any = __describe(class)
	if not shape then
		__fail("invalid argument #1 to 'restore' (class expected, got ", typeof(class), ")")
	elseif type(data) ~= "table" then
		__fail("invalid argument #2 to 'restore' (table expected, got ", typeof(data), ")")
	elseif shape.isAbstract then
		__fail(shape.name, " is abstract, so it cannot be restored")
	elseif shape.wraps then
		local reason = "only the `new` of its hand-written base can make an instance"
		__fail(shape.name, " cannot be restored, as ", reason)
	elseif not shape.fields then
		__fail(shape.name, " was built by a luaux that kept no list of its fields; build it again")
	end
	local meta: {} = shape.frozen and shape.frozen.meta or class
	local self: any = __assign(shape, setmetatable({}, meta), data)
	local missing = __missing(shape, self)
	if missing then
		__fail(shape.name, " is missing its required field '", missing, "'")
	end
	return self
end

return __restore
