--!strict
local __describe = require("./describe")
local __metamethods = require("./metamethods")
local __raise = require("./raise")
local __thaw = require("../edition1/thaw")

-- Joins a class to a base that the build could not rely on, and returns the class's shape. `adopt`
-- is given where the base may be hand-written. It is variadic so that Luau does not inline it.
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

	-- A field that the class declares again keeps its place, but says for itself whether it is
	-- required, abstract or derived.
	local own: { string } = shape.fields
	for _, list in { "fields", "required", "abstract", "derived" } do
		local all: { string } = {}
		for _, name in (parent[list] or {}) :: { string } do
			if list == "fields" or not table.find(own, name) then
				table.insert(all, name)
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
	-- The `__init` that edition 1 gives a class copies, but computes no default. Any other of that
	-- edition does not say whether it copies.
	local onlyCopies = parent.fill ~= nil and base.__init == parent.fill
	local baseCopies: any = parent.copies or onlyCopies and (not parent.frozen or "sometimes")
	if shape.copies == nil or not baseCopies and not parent.frozen then
		shape.copies = baseCopies
	end
	return shape
end

return __inherit
