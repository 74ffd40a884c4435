--!strict
-- Completes what `__describe` says of a frozen class, for a plain subclass. Returns its instances'
-- metatable.
local function __thaw(base: any, parent: any): any
	local frozen: any = parent.frozen
	parent.read, parent.write = frozen.static.__index, frozen.static.__newindex
	parent.fill = if frozen.method.__init then nil else base.__init
	parent.statics, parent.defaults = {}, {}
	for name in (frozen.owners or {}) :: { [string]: any } do
		parent.statics[name] = base
	end
	for _, name in parent.fields :: { string } do
		parent.defaults[name] = frozen.default[name]
	end
	-- A hand-written class at the top is reached through the frozen one's helpers, which take a
	-- shape of their own format.
	function parent.asFrozen(class: any): any
		local shape: any, default: any = getmetatable(class), {}
		for name, value in shape.defaults :: { [string]: any } do
			default[name] = if type(value) == "function"
				then value
				else function(): any return value end
		end
		local static = { __index = shape.read, __newindex = shape.write }
		local fields, make = shape.fields, frozen.make
		return {
			name = shape.name,
			meta = class,
			method = class,
			static = static,
			fields = fields,
			default = default,
			make = make
		}
	end
	return frozen.meta
end

return __thaw
