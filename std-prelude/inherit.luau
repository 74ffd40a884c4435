--!strict
local __describe = require("./describe")
local __raise = require("./raise")
local __metamethods = require("./metamethods")
local __thaw = require("./edition1/thaw")

-- Joins a class to a base that may be another than the build saw, and returns its shape. `adopt` is given
-- where the base may be hand-written. Being variadic keeps this from being inlined, as `__raise` needs.
local function __inherit(...: any): any
	local class: any, adopt: any = ...
	local shape: any = getmetatable(class)
	local base: any = shape.__index
	local parent: any = __describe(base)
	if not parent and adopt and type(base) == "table" then
		parent = (adopt :: any)(class)
	elseif not parent then
		__raise(shape.name, " cannot extend this ", typeof(base), ", which is not a class")
	elseif not parent.open then
		__raise(shape.name, " cannot extend ", parent.name, ", which is not an open class")
	else
		shape.super = base
		__metamethods(if parent.frozen then __thaw(base, parent) else base, class)
	end

	local own: { string } = shape.fields
	for _, list in { "fields", "required", "abstract", "derived" } do
		local all: { string } = table.clone(parent[list] or {})
		for _, name in own do
			if list ~= "fields" and table.find(all, name) then
				table.remove(all, table.find(all, name))
			end
		end
		for _, name in (shape[list] or {}) :: { string } do
			if not table.find(all, name) then
				table.insert(all, name)
			end
		end
		shape[list] = all
	end
	for key, value in parent :: { [string]: any } do
		if type(value) == "function" and key ~= "__newindex" and shape[key] == nil then
			shape[key] = value
		end
	end
	shape.defaults, shape.inheritedStatics = table.clone(parent.defaults), parent.statics
	shape.wraps, shape.handWritten = parent.wraps, parent.handWritten
	if shape.copies == nil then
		-- The `__init` that edition 1 gives a class copies, but computes no default.
		shape.copies = parent.copies or parent.fill ~= nil and base.__init == parent.fill and (not parent.frozen or "sometimes")
	end
	return shape
end

return __inherit
