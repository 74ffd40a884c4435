--!strict
local __assign = require("./assign")
local __fallbacks = require("../fallbacks")
local __find = require("../find")
local __metamethods = require("./metamethods")
local __raise = require("./raise")

-- Makes a shape for the hand-written base of `root`, for `__inherit` to read as it would a luaux
-- base's. If the base has a `new`, what that returns becomes the instance.
local function __adopt(root: any): any
	local rootShape: any = getmetatable(root)
	local base: any = rootShape.__index
	local hasNew = __find(base, "new") ~= nil
	-- The metatable of the base's objects. This is a guess until its `new` has made one.
	local objects: any = if rawget(base, "__index") then base else { __index = base }
	local isKnown = false

	-- Gives a subclass what that metatable has.
	local function link(class: any)
		local shape: any = getmetatable(class)
		local index: any, newindex: any = rawget(objects, "__index"), rawget(objects, "__newindex")
		__metamethods(objects, class)
		if type(index) == "table" and not rawequal(index, base) then
			-- The methods are in another table, such as a `prototype`. The chain must lead there,
			-- so the base's other members are copied, and the base is a key for `__is` to find.
			local rest: any = {}
			for _, from: any in { objects, base } do
				for key: any, value: any in next, from do
					rest[key] = if (__find(index, key)) == nil then value else nil
				end
				rest[from] = true
			end
			rootShape.__index = setmetatable(rest :: {}, { __index = index })
		end
		local function write(_: any, key: any, value: any)
			newindex[key] = value
		end
		shape.baseRead = if type(index) == "function" then index else nil
		shape.baseWrite = if type(newindex) == "table" then write else newindex
		-- No table has the key `link`, so this finds the end of the chain.
		local _, last = __find(class, link)
		shape.endsInFunction, shape.linkedTo = last ~= nil, objects
		__fallbacks(class, nil, nil)
	end

	local function isWithin(one: any, other: any): boolean
		for key: any, value: any in next, one do
			if not rawequal(rawget(other, key), value) then
				return false
			end
		end
		return true
	end

	-- Why the object cannot be an instance of the class.
	local function problemWith(made: any, class: any): string?
		local meta: any = getmetatable(made)
		if type(made) ~= "table" then
			return `a value of type {typeof(made)}, not a table`
		elseif table.isfrozen(made :: {}) or meta ~= nil and type(meta) ~= "table" then
			return "a frozen or locked table"
		end
		-- An object from a pool may have been an instance before.
		local outer: any = meta and getmetatable(meta)
		local isReused = type(outer) == "table" and rawget(outer :: any, "handWritten") == base
		if meta and not isReused then
			if not isKnown and rawget(base, "new") then
				objects, isKnown = meta, true
			elseif isKnown and not rawequal(meta, objects) then
				if not (isWithin(meta, objects) and isWithin(objects, meta)) then
					return "tables with different methods, or a metatable for each"
				end
			end
		end
		for key: any in next, made do
			local member: any, owner: any = __find(class, key)
			local shape: any = member ~= nil and getmetatable(owner) or {}
			if shape.handWritten == base and not (shape.statics or {} :: any)[key] then
				return `a table whose field '{key}' would hide the member`
			end
		end
		return nil
	end

	local parent: any = { open = true, defaults = {}, handWritten = base, wraps = hasNew }
	parent.link = link
	-- The next two functions are parts of a constructor, and have its name for `__raise` to skip.
	do
		-- Has the base make the instance that `pending` stands in for. `new` is looked up each
		-- time, so that a stub is found.
		local function __new(pending: any, ...: any)
			local class: any, made: any = rawget(pending, "__class"), base.new(...)
			local shape: any, problem = getmetatable(class), problemWith(made, class)
			if problem then
				__raise(shape.name, " cannot extend its base, whose `new` returns ", problem)
			elseif not rawequal(shape.linkedTo, objects) then
				link(class)
			end
			rawset(pending, "__shape", nil)
			rawset(pending, "__made", __assign(shape, setmetatable(made :: {}, class :: {}), nil))
		end
		parent.make = __new
	end
	-- What `super(...)` runs.
	local function __new(self: any, ...: any): ...any
		local shape: any = rawget(self, "__shape")
		if hasNew and shape then
			return shape.make(self, ...)
		end
		local init: any = (__find(base, "__init"))
		if init and not rawget(self, "__made") then
			-- The base has no `new`, or its own code has called `self:__init()`.
			return (init :: any)(self, ...)
		elseif hasNew then
			__raise(rootShape.name, " cannot run `super(...)` twice")
		elseif select("#", ...) > 0 then
			local problem = " has no `new` to take the arguments of `super(...)`"
			__raise("the base of ", rootShape.name, problem)
		end
		return
	end
	rootShape.super = { __init = __new }
	if hasNew then
		root.__init = __new
	end
	return parent
end

return __adopt
