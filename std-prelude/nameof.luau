--!strict
local __classof = require("./classof")

local function __nameof(value: any): string?
	local meta: any = getmetatable(__classof(value) or value)
	local shape: any = type(meta) == "table" and rawget(meta :: any, "luaux")
	return if shape then shape.name else nil
end

return __nameof
