--!strict
-- The `__newindex` of a class with statics: an inherited one is assigned in the class that declares
-- it.
local function __forward(class: any, name: any, value: any)
	local owner: any = (getmetatable(class) :: any).statics[name]
	if owner and not rawequal(owner, class) then
		owner[name] = value
	else
		rawset(class, name, value)
	end
end

return __forward
