--!strict
-- Gives a class a table for its own static fields. Inherited ones stay in the table of the class
-- that declares them, so that all subclasses share the one slot.
local function __statics(shape: any, names: { string })
	local values: any, owners: any = {}, table.clone(shape.owners or {})
	for _, name in names do
		owners[name] = values
	end
	local inherited: any = shape.values
	if inherited then
		local forward = {}
		function forward.__index(_: any, name: any): any
			return if owners[name] then rawget(owners[name], name) else inherited[name]
		end
		function forward.__newindex(_: any, name: any, value: any)
			rawset(owners[name] or values, name, value)
		end
		setmetatable(values :: {}, forward)
	end
	shape.values, shape.owners = values, owners
end

return __statics
