--!strict
local __construct = require("./construct")
local __extend = require("./extend")
local __fail = require("./fail")
local __seal = require("./seal")

-- Puts into a shape the helpers that its subclasses call, so that their files need none.
local function __open(shape: any): any
	-- `assumed` is the layout of the base that the constructor was written out for, or `true` if
	-- there is no constructor.
	local function __new(own: any, assumed: any): any
		if assumed and (getmetatable(own.base) :: any).luaux.layout ~= assumed then
			own.layout = nil
			if not own.isAbstract then
				own.construct(own)
			end
		end
		-- What `super(fields)` runs, for a class with no `__init`.
		local function copy(self: any, given: any)
			if given ~= nil and type(given) ~= "table" then
				error(`{own.name} takes a table of fields, not a {type(given)}`, 2)
			end
			for _, name in (given and own.fields or {}) :: { string } do
				if given[name] ~= nil then
					self[name] = given[name]
				end
			end
		end
		return __seal(own, copy)
	end
	shape.extend, shape.seal, shape.construct, shape.fail = __extend, __new, __construct, __fail
	-- What a subclass's constructor reads its fields from, when it is given no table.
	local none = {}
	function shape.noFields(own: any, given: any): any
		return if given == nil
			then none
			else __fail(own.name, " takes a table of fields, not a ", type(given))
	end
	return shape
end

return __open
