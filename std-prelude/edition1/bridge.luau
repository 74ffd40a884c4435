--!strict
local __fail = require("./fail")
local __fallbacks = require("./fallbacks")
local __metamethods = require("../unknown-base/metamethods")

-- What to give `__extend` for a base that may be a plain class. Such a base gets a stand-in, which
-- is a frozen one. `adopt` is given where that class may extend a hand-written one.
local function __bridge(shape: any, ...: any): any
	local base: any, adopt: any = ...
	local plain: any = getmetatable(base)
	if type(plain) ~= "table" or rawget(plain :: any, "__new") ~= 2 then
		return base
	elseif (plain.wraps or plain.handWritten) and plain.open
		and not (adopt and plain.handWritten) then
		__fail(shape.name, " cannot extend ", plain.name,
			" from edition 1, because of its hand-written base")
	end
	local parent: any = { default = {}, method = {}, static = {}, meta = { __index = false } }
	local make: any = nil
	if plain.handWritten then
		parent = (getmetatable(adopt(shape, plain.handWritten)) :: any).luaux
		make, parent.method = parent.method.__init, {}
		-- `adopt` chains the methods straight to the hand-written class, so those in between are
		-- copied.
		local class: any = base
		while (getmetatable(class) or {} :: any).handWritten do
			for name: any, member: any in next, class do
				local isMethod = type(member) == "function" and name ~= "new"
					and string.sub(name, 1, 2) ~= "__"
				if isMethod and parent.method[name] == nil then
					parent.method[name] = member
				end
			end
			parent.meta[class] = true
			class = (getmetatable(class) :: any).__index
		end
	elseif plain.read or plain.write then
		parent.finish = __fallbacks
	end
	for _, key in { "name", "open", "fields", "required", "abstract" } do
		parent[key] = plain[key]
	end
	for name, value in plain.defaults :: { [string]: any } do
		parent.default[name] = if type(value) == "function"
			then value
			else function(): any return value end
	end
	__metamethods(base, parent.meta)
	parent.method.__init = if plain.open and base.__init ~= plain.fill then base.__init else nil
	parent.static.__index, parent.static.__newindex, parent.values, parent.owners =
		plain.read, plain.write, base, plain.statics
	setmetatable(parent.method :: {}, { __index = base })

	-- The plain class's code looks for a shape behind the metatable of each instance.
	local seal: any = shape.seal
	local function __new(own: any, assumed: any): any
		-- A default may read the fields above it, so those that are declared again must keep their
		-- places.
		for index, name in
			(plain.derived and plain.derived[1] and plain.fields or {}) :: { string }
		do
			table.remove(own.fields, table.find(own.fields, name))
			table.insert(own.fields, index, name)
		end
		local class: any = seal(own, assumed)
		local outer: any = getmetatable(own.meta)
		outer.__new, outer.name, outer.fields, own.make = 2, own.name, own.fields, make
		outer.derived, outer.defaults = plain.derived, plain.defaults
		-- A default that reads the instance waits for `super(fields)`.
		local copies = rawget(own.method, "__init")
			and (plain.copies or plain.fill and base.__init == plain.fill)
		own.waiting = {}
		for _, name in (copies and plain.derived or {}) :: { string } do
			own.waiting[name] = own.default[name] == plain.defaults[name]
		end
		return class
	end
	parent.seal = __new
	return setmetatable({}, { luaux = parent, __index = base })
end

return __bridge
