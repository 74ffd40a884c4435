--!strict
local __raise = require("./raise")
local __fallbacks = require("./fallbacks")
local __assign = require("./assign")
local __find = require("./find")
local __metamethods = require("./metamethods")

-- A shape for the hand-written base of `root`. If the base has a `new`, what that returns becomes the instance.
local function __adopt(root: any): any
	local rootShape: any = getmetatable(root)
	local base: any = rootShape.__index
	local new: any, init: any = (__find(base, "new")), (__find(base, "__init"))
	-- The metatable of the base's instances. The first object that its own `new` makes tells the real one.
	local objects: any, isSeen = if rawget(base, "__index") then base else { __index = base }, false

	-- Gives a subclass what that metatable has.
	local function link(class: any)
		local shape: any, index: any, newindex: any = getmetatable(class), rawget(objects, "__index"), rawget(objects, "__newindex")
		__metamethods(objects, class)
		if type(index) == "table" and not rawequal(index, base) then
			-- The methods are in a table that the module does not return. What it does return is kept too.
			local rest: any = {}
			for _, from: any in { objects, base } do
				for key: any, value: any in next, from do
					rest[key] = if (__find(index, key)) == nil then value else nil
				end
			end
			rootShape.__index = setmetatable(rest :: {}, { __index = index })
		end
		local function write(_: any, key: any, value: any)
			newindex[key] = value
		end
		shape.baseRead = if type(index) == "function" then index else nil
		shape.baseWrite = if type(newindex) == "table" then write else newindex
		shape.endsInFunction, shape.linkedTo = select(2, __find(class, link)) ~= nil, objects
		__fallbacks(class, nil, nil)
	end

	local function isSame(one: any, other: any): boolean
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
		local isFresh = meta and not (type(outer) == "table" and rawget(outer :: any, "handWritten") == base)
		if isFresh and rawget(base, "new") and not isSeen then
			objects, isSeen = meta, true
		elseif isFresh and isSeen and not (rawequal(meta, objects) or isSame(meta, objects) and isSame(objects, meta)) then
			return "tables with different methods, or a metatable for each"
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

	local parent: any = { open = true, defaults = {}, handWritten = base, link = link, wraps = new ~= nil }
	do
		local function __new(pending: any, ...: any)
			local class: any, made: any = rawget(pending, "__class"), new(...)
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
		if new and shape then
			return shape.make(self, ...)
		elseif init and not rawget(self, "__made") then
			-- The base has no `new`, or its own code has called `self:__init()`.
			return (init :: any)(self, ...)
		elseif new then
			__raise(rootShape.name, " cannot run `super(...)` twice")
		elseif select("#", ...) > 0 then
			__raise("the base of ", rootShape.name, " has no `new` to take the arguments of `super(...)`")
		end
		return
	end
	rootShape.super = { __init = __new }
	if new then
		root.__init = __new
	end
	return parent
end

return __adopt
