--!strict
-- Puts a class's `__index` and `__newindex` behind what it declares. Both wrappers are named
-- `__new`, which makes an error's level pass over them.
local function __fallbacks(shape: any)
	local methods: any, declared: any = shape.method, {}
	local read: any, write: any = shape.static.__index, shape.static.__newindex
	for _, name in (shape.fields or {}) :: { string } do
		declared[name] = true
	end
	if read then
		local function __new(self: any, key: any): any
			local member = methods[key]
			return if member ~= nil or declared[key] then member else (read :: any)(self, key)
		end
		shape.meta.__index = __new
	end
	if write then
		local function __new(self: any, key: any, value: any)
			local store: any = if declared[key] or methods[key] ~= nil then rawset else write
			store(self, key, value)
		end
		shape.meta.__newindex = __new
	end
	-- A subclass from a luaux that knew no `finish` would lose them, so it is refused.
	shape.open, shape.openToNewer = nil, shape.open or shape.openToNewer
end

return __fallbacks
