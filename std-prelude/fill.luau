--!strict
-- `super(fields)`: copies a table of fields into an instance, and computes the defaults that read
-- them. No constructor of ours has seen an instance of a hand-written subclass, so that gets all
-- its defaults here.
local function __fill(self: any, fields: any)
	local class: any = getmetatable(self)
	local shape: any, isByHand = getmetatable(class), false
	-- Finds the nearest luaux class. A hand-written one has its base as its metatable, or as that
	-- metatable's `__index`.
	while not (shape and rawget(shape, "__new") == 2) do
		local index: any = assert(class, "`self` is no instance of this class").__index
		class = if type(index) == "table" and index ~= class then index else shape
		shape, isByHand = getmetatable(class), true
	end
	if fields ~= nil and type(fields) ~= "table" then
		error(`{shape.name} takes a table of fields, not a {type(fields)}`, 2)
	end
	local due: any = if isByHand then shape.fields else shape.derived
	for _, name in shape.fields :: { string } do
		if fields and fields[name] ~= nil then
			self[name] = fields[name]
		elseif due and rawget(self, name) == nil and table.find(due, name) then
			local default: any = shape.defaults[name]
			self[name] = if type(default) == "function" then (default :: any)(self) else default
		end
	end
end

return __fill
