--!strict
local __find = require("./find")

-- Puts a class's own `__index` and `__newindex`, and those of a hand-written base, behind its members. Only the
-- base's are asked for a declared field. The wrappers are named `__new`, which makes an error's level pass over them.
local function __fallbacks(class: any, ownRead: any, ownWrite: any)
	local shape: any, declared: any = getmetatable(class), {}
	for _, name in shape.fields :: { string } do
		declared[name] = true
	end
	-- Statics belong to the class, so on an instance their names are the fallback's.
	shape.classOnly = table.clone(shape.classOnly or {})
	local parent: any = getmetatable(shape.__index)
	for name in (type(parent) == "table" and rawget(parent :: any, "classOnly") or {}) :: { [string]: boolean } do
		shape.classOnly[name] = true
	end
	local function memberOf(key: any, fallback: any): any
		return if fallback and shape.classOnly[key] then nil else rawget(class, key) or (__find(class, key))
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
			local store: any = if memberOf(key, write) ~= nil then rawset else not declared[key] and write or baseWrite or rawset
			store(self, key, value)
		end
		rawset(class, "__newindex", __new)
	end
end

return __fallbacks
