--!strict
local __fill = require("../fill")
local __raise = require("./raise")
local __fallbacks = require("../fallbacks")
local __assign = require("./assign")
local __find = require("../find")
local __forward = require("../forward")
local __missing = require("./missing")
local __pending = require("./pending")

-- Finishes a class that `__inherit` started, and returns its constructor. Every other class has one
-- written out. It is variadic so that Luau does not inline it, which would shift the levels of
-- errors.
local function __constructor(...: any): any
	local class: any, read: any, write: any = ...
	local shape: any = getmetatable(class)
	for name, owner in (shape.inheritedStatics or {}) :: { [string]: any } do
		shape.statics, shape.__newindex = shape.statics or {}, __forward
		if rawget(class, name) == nil and not shape.statics[name] then
			shape.statics[name] = owner
		end
	end
	if shape.handWritten then
		(shape :: any).link(class)
	end
	__fallbacks(class, read, write)
	for _, name in (if shape.isAbstract then {} else shape.abstract) :: { string } do
		if (__find(class, name)) == nil and not (shape.initial and shape.initial[name]) then
			local kind = if table.find(shape.fields, name) then "field" else "method"
			__raise(shape.name, ` must define the abstract {kind} '{name}', or be abstract itself`)
		end
	end
	local init: any = (__find(class, "__init"))
	local takesFields = init == nil or init == shape.fill
	if takesFields and shape.open then
		class.__init = __fill
	end
	shape.fill = __fill

	local pending: any = shape.wraps and __pending(class)
	-- The defaults that wait for `super(fields)`.
	local waiting: any = shape.copies and shape.derived[1] and shape.derived
	local function __new(...: any): any
		local self: any, fields: any = nil, (...)
		if shape.isAbstract then
			__raise(shape.name, " is abstract, so it cannot be constructed")
		elseif pending then
			local standIn: any = (pending :: any)()
			class.__init(standIn, ...)
			local problem = " must call `super(...)`, as its hand-written base makes the instance"
			self = rawget(standIn, "__made") or __raise(shape.name, problem)
		elseif not takesFields then
			self = __assign(shape, setmetatable({}, class :: {}), nil, waiting)
			class.__init(self, ...)
			if waiting and shape.copies == "sometimes" then
				__fill(self, nil)
			end
		elseif fields == nil or type(fields) == "table" then
			self = __assign(shape, setmetatable({}, class :: {}), fields)
		else
			__raise(shape.name, " takes a table of fields, not a ", typeof(fields))
		end
		local missing = __missing(shape, self)
		if missing then
			__raise(shape.name, " is missing its required field '", missing, "'")
		end
		return self
	end
	return __new
end

return __constructor
