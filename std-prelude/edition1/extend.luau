--!strict
local __fail = require("./fail")

-- Starts a subclass's shape as a copy of its base's, so that an inherited method is found as fast
-- as an own one. The base comes as `...` to keep this from being inlined, as `__fail` needs.
local function __extend(shape: any, ...: any): any
	local base = ...
	local meta: any = getmetatable(base)
	local parent: any = type(meta) == "table" and rawget(meta :: any, "luaux")
	if not parent then
		__fail(shape.name, " cannot extend this ", typeof(base), ", which is not a class")
	elseif not (parent.open or parent.openToNewer) then
		__fail(shape.name, " cannot extend ", parent.name, ", which is not an open class")
	end
	for _, part in { "default", "method", "static", "meta" } do
		shape[part] = setmetatable(table.clone(parent[part]), nil)
	end
	for _, list in { "fields", "required", "abstract" } do
		local own: { string }, all: { string } = shape[list] or {}, {}
		for _, name in (parent[list] or {}) :: { string } do
			if not table.find(own, name) then
				table.insert(all, name)
			end
		end
		shape[list] = table.move(own, 1, #own, #all + 1, all)
	end
	for _, key in {
		"values", "owners", "finish", "wraps", "extend", "seal", "construct", "fail", "noFields"
	} do
		shape[key] = parent[key] or shape[key]
	end
	shape.format, shape.base, shape.chain, shape.static.new = 1, base, parent.method, nil
	return shape
end

return __extend
