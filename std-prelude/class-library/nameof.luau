--!strict
local __classof = require("./classof")

local function __nameof(value: any): string?
	local shape: any = getmetatable(__classof(value) or value)
	if type(shape) ~= "table" then
		return nil
	end
	local named: any = rawget(shape :: any, "luaux") or rawget(shape :: any, "__new") == 2 and shape
	return if named then named.name else nil
end

return __nameof
