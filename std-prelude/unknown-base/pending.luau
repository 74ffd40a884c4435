--!strict
local __fail = require("../fail")

-- When a hand-written base is to make the instance, `__init` starts with a placeholder for `self`.
-- That raises if it is used before `super(...)`, and forwards to the instance afterwards. This
-- returns a function that makes one.
local function __pending(class: any): () -> any
	local shape: any = getmetatable(class)
	local guard, early = {}, " uses `self` before `super(...)`, which makes the instance"
	function guard.__index(pending: any, key: any): any
		return (rawget(pending, "__made") or __fail(shape.name, early) :: any)[key]
	end
	function guard.__newindex(pending: any, key: any, value: any)
		local made: any = rawget(pending, "__made") or __fail(shape.name, early)
		made[key] = value
	end
	local maker: any = if shape.asFrozen then (shape :: any).asFrozen(class) else shape
	return function(): any
		return setmetatable({ __shape = maker, __class = class, __init = class.__init }, guard)
	end
end

return __pending
