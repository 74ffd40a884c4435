--!strict
local __classof = require("../class-library/classof")
local __describe = require("../unknown-base/describe")

-- `super(fields)` in a class with no base. It copies the fields of the instance's own class.
local function __copy(declaring: any, self: any, given: any)
	local shape: any = __describe(__classof(self)) or declaring
	if given ~= nil and type(given) ~= "table" then
		error(`{shape.name} takes a table of fields, not a {type(given)}`, 2)
	end
	for _, name in (given and shape.fields or {}) :: { string } do
		if given[name] ~= nil then
			self[name] = given[name]
		end
	end
end

return __copy
