--!strict
local __fail = require("./fail")

-- A function that makes what `__init` gets for `self`, when a hand-written base is to make the instance.
-- Once that is made, the stand-in passes each use on to it.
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
