--!strict
local __describe = require("./describe")
local __fail = require("./fail")
local __assign = require("./assign")
local __missing = require("./missing")

-- An instance from a table of its fields, without `__init`. Being variadic keeps this from being inlined.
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
		__fail(shape.name, " cannot be restored, as only the `new` of its hand-written base can make an instance")
	elseif not shape.fields then
		__fail(shape.name, " was built by a luaux that kept no list of its fields; build it again")
	end
	local self: any = __assign(shape, setmetatable({}, (shape.frozen and shape.frozen.meta or class) :: {}), data)
	local missing = __missing(shape, self)
	return if missing then __fail(shape.name, " is missing its required field '", missing, "'") else self
end

return __restore
