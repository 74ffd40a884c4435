--!strict
local __construct = require("./construct")
local __fail = require("./fail")
local __fallbacks = require("./fallbacks")

-- What to give `__extend` for a base that may be hand-written. Such a base gets a stand-in, which
-- is a class.
local function __adopt(shape: any, ...: any): any
	local base: any = ...
	local outer: any = getmetatable(base)
	if type(base) ~= "table" or type(outer) == "table" and rawget(outer :: any, "luaux") then
		return base
	end

	-- Follows `__index` through tables alone, as a function there may raise. It also gives where
	-- the chain ends.
	local function find(from: any, key: any): (any, any)
		for _ = 1, 100 do
			if type(from) ~= "table" or rawget(from :: any, key) ~= nil then
				break
			end
			local meta: any = getmetatable(from)
			from = if type(meta) == "table" then rawget(meta :: any, "__index") else nil
		end
		return if type(from) == "table" then rawget(from :: any, key) else nil, from
	end
	local new: any, init: any = (find(base, "new")), (find(base, "__init"))
	-- The metatable of the base's instances. The first object that its own `new` makes tells the
	-- real one.
	local objects: any, isSeen = if rawget(base, "__index") then base else { __index = base }, false
	local linked: any = setmetatable({} :: any, { __mode = "k" })

	-- Gives a subclass what that metatable has.
	local function link(own: any)
		for key: any, value: any in next, objects do
			if rawget(own.meta, key) == nil and string.match(tostring(key), "^__")
				and key ~= "__newindex" then
				own.meta[key] = value
			end
		end
		local index: any, newindex: any = rawget(objects, "__index"), rawget(objects, "__newindex")
		local _, last = find(index, linked)
		local function read(self: any, key: any): any
			return if type(index) == "table" then (index :: any)[key] else (index :: any)(self, key)
		end
		local function write(_: any, key: any, value: any)
			newindex[key] = value
		end
		-- A function must not be asked for a declared field that is nil, so it stands behind a
		-- fallback.
		shape.chain = if last == nil then index else nil
		local sealed: any = getmetatable(shape.method)
		if sealed then
			sealed.__index = shape.chain
		end
		own.static.__index = own.static.__index or last and read
		own.static.__newindex = own.static.__newindex
			or if type(newindex) == "table" then write else newindex
		__fallbacks(own)
		linked[own.meta] = objects
	end

	-- What `super(...)` runs. `pending` stands for the instance until the base has made it.
	local function __new(pending: any, ...: any): ...any
		local own: any = rawget(pending, "__shape")
		if not own and (rawget(pending, "__made") or not init) then
			__fail(shape.name, " cannot run `super(...)` twice")
		elseif not own then
			-- The base's own code has called `self:__init()`.
			return (init :: any)(pending, ...)
		end
		local made: any = new(...)
		-- An object from a pool may have been an instance before.
		local meta: any = linked[getmetatable(made) or linked] or getmetatable(made)
		local function refuse(problem: string): string
			return `{own.name} cannot extend its base, whose \`new\` returns {problem}`
		end
		if type(made) ~= "table" then
			__fail(refuse(`a value of type {typeof(made)}, not a table`))
		elseif table.isfrozen(made :: {}) or meta ~= nil and type(meta) ~= "table" then
			__fail(refuse("a frozen or locked table"))
		elseif meta and rawget(base, "new") and not isSeen then
			objects, isSeen = meta, true
		elseif isSeen and meta
			and not rawequal(rawget(meta, "__index"), rawget(objects, "__index")) then
			__fail(refuse("tables with different methods"))
		end
		for key: any in next, made do
			if rawget(own.method, key) ~= nil then
				__fail(refuse(`a table whose field '{key}' would hide the member`))
			end
		end
		if not linked[own.meta]
			or not rawequal(rawget(linked[own.meta], "__index"), rawget(objects, "__index")) then
			link(own)
		end
		setmetatable(made :: {}, own.meta :: {})
		for _, name in own.fields :: { string } do
			if own.default[name] then
				rawset(made :: any, name, own.default[name](made))
			end
		end
		rawset(pending, "__shape", nil)
		return rawset(pending, "__made", made)
	end

	local guard, early = {}, " uses `self` before `super(...)`, which makes the instance"
	function guard.__index(pending: any, key: any): any
		return (rawget(pending, "__made") or __fail(shape.name, early) :: any)[key]
	end
	function guard.__newindex(pending: any, key: any, value: any)
		local made: any = rawget(pending, "__made") or __fail(shape.name, early)
		made[key] = value
	end
	local function construct(own: any)
		__construct(own)
		function own.static.__new(...: any): any
			local pending: any = setmetatable({ __shape = own, __init = own.method.__init }, guard)
			own.method.__init(pending, ...)
			local self: any = rawget(pending, "__made")
				or __fail(own.name,
					" must call `super(...)`, as its hand-written base makes the instance")
			for _, name in own.required :: { string } do
				if rawget(self, name) == nil and not own.default[name] then
					__fail(own.name, " is missing its required field '", name, "'")
				end
			end
			return self
		end
	end

	local function inherited(_: any, key: any): any
		local method = find(rawget(objects, "__index"), key)
		return if method == nil then (find(base, key)) or rawget(objects, key) else method
	end
	local function takeNothing(_: any, ...: any)
		if select("#", ...) > 0 then
			error(`the base of {shape.name} has no \`new\` to take the arguments of \`super(...)\``,
				2)
		end
	end
	local parent: any = { open = true, default = {}, static = {}, meta = { __index = false } }
	parent.method, parent.values =
		{ __init = new and __new or init }, setmetatable({}, { __index = inherited })
	parent.wraps, parent.construct = new ~= nil, new and construct
	parent.finish = if new and not rawget(base, "__index") then __fallbacks else link
	return setmetatable({ __init = parent.method.__init or takeNothing }, {
		luaux = parent, __index = inherited
	})
end

return __adopt
