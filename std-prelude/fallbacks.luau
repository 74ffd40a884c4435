--!strict
local __find = require("./find")

-- Gives a class the `__index` and `__newindex` that try its members first, and then its fallbacks:
-- its own, and those of a hand-written base. Only the base's are asked for a declared field.
-- Both functions have the reserved name `__new`, so that `__level` skips their frames.
local function __fallbacks(class: any, ownRead: any, ownWrite: any)
	local shape: any, declared: any = getmetatable(class), {}
	for _, name in shape.fields :: { string } do
		declared[name] = true
	end
	-- Statics belong to the class, so on an instance their names go to the fallback.
	shape.classOnly = table.clone(shape.classOnly or {})
	local parent: any = getmetatable(shape.__index)
	local inherited: any = type(parent) == "table" and rawget(parent :: any, "classOnly")
	for _, names: any in { inherited or {}, shape.statics or {}, { new = true } } :: { any } do
		for name: any in next, names do
			shape.classOnly[name] = true
		end
	end
	local function memberOf(key: any, fallback: any): any
		if fallback and shape.classOnly[key] then
			return nil
		end
		return rawget(class, key) or (__find(class, key))
	end

	local read: any, baseRead: any = ownRead or shape.read, shape.baseRead
	local write: any, baseWrite: any = ownWrite or shape.write, shape.baseWrite
	shape.read, shape.write, shape.fallbacks = read, write, __fallbacks
	if read or baseRead or shape.endsInFunction then
		local function __new(self: any, key: any): any
			local member: any = memberOf(key, read)
			local fallback: any = not declared[key] and read or baseRead
			if member == nil and fallback then
				return (fallback :: any)(self, key)
			end
			return if member ~= nil or declared[key] then member else class[key]
		end
		rawset(class, "__index", __new)
	end
	if write or baseWrite then
		local function __new(self: any, key: any, value: any)
			local fallback: any = not declared[key] and write or baseWrite
			local store: any = if fallback and memberOf(key, write) == nil then fallback else rawset
			store(self, key, value)
		end
		rawset(class, "__newindex", __new)
	end
end

return __fallbacks
