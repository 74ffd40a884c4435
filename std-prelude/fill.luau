--!strict
-- Copies a table of fields into an instance, as `super(fields)` does, and computes the defaults that read them. An
-- instance of a hand-written subclass has not been through a constructor of ours, so it gets all its defaults here.
local function __fill(self: any, fields: any)
	local class: any = getmetatable(self)
	local shape: any, isByHand = getmetatable(class), false
	while not (shape and rawget(shape, "__new") == 2) do
		local index: any = assert(class, "`self` is no instance of this class").__index
		class, isByHand = if type(index) == "table" and index ~= class then index else shape, true
		shape = getmetatable(class)
	end
	if fields ~= nil and type(fields) ~= "table" then
		error(`{shape.name} takes a table of fields, not a {type(fields)}`, 2)
	end
	for _, name in shape.fields :: { string } do
		if fields and fields[name] ~= nil then
			self[name] = fields[name]
		elseif (isByHand or shape.derived and table.find(shape.derived, name)) and rawget(self, name) == nil then
			local default: any = shape.defaults[name]
			self[name] = if type(default) == "function" then (default :: any)(self) else default
		end
	end
end

return __fill
