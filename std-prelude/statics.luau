--!strict
local __forward = require("./forward")

-- Makes a class the owner of the one slot that each of these statics has.
local function __statics(class: any, names: { string })
	local shape: any = getmetatable(class)
	local owners: any = table.clone(shape.statics or {})
	for _, name in names do
		owners[name] = class
	end
	shape.statics, shape.__newindex = owners, __forward
end

return __statics
