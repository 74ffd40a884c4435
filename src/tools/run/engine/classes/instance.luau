--!strict
-- An instance's state, and how scripts read and write its members.

local enums = require("../datatypes/enums")
local host = require("../host")
local object = require("../object")
local readStored = require("../datatypes/stored")
local records = require("../datatypes/records")
local registry = require("./registry")
local scheduler = require("../scheduler")
local signal = require("../signal")

export type State = {
	-- The userdata that scripts see.
	object: any,
	class: registry.Class,
	parent: State?,
	-- Nil until a script lists, moves or renames them. Until then each is made from its node when
	-- it is first found, so that a large project costs little.
	children: { State }?,
	-- What the project's files say of it, if it comes from them.
	node: host.Node?,
	-- The properties that were read or written so far, and the callbacks.
	values: { [string]: any },
	attributes: { [string]: any },
	tags: { string },
	-- Only those that a script has asked for.
	signals: { [string]: any },
	file: string?,
	-- For a script that was started.
	running: scheduler.Owner?,
	isBeingDestroyed: boolean?,
	isDestroyed: boolean?,
}

-- In `values`, this marks a property that is nil.
local NIL: any = {}

local TO_NUMBER: { [string]: any } = {
	Float32 = object.float,
	Float64 = object.number,
	Int32 = object.integer,
	Int64 = object.integer,
} :: any
-- What `typeof` calls the types that the reflection database names otherwise.
local TYPE_NAMES: { [string]: string } = {
	Bool = "boolean",
	Color3uint8 = "Color3",
	ContentId = "string",
	OptionalCFrame = "CFrame",
	Ref = "Instance",
	String = "string",
}
local TAKES_NIL: { [string]: boolean } =
	{ Ref = true, PhysicalProperties = true, OptionalCFrame = true }

local instance = {}
local fromNodes: { [number]: State } = {}
local metatable: any = { __type = "Instance" }
local make = object.withMetatable(metatable)

function instance.stateOf(value: any): State
	return object.stateOf(value, "Instance")
end

function instance.create(class: registry.Class, name: string?): State
	local defaultName = if class.isA.ValueBase then "Value" else class.name
	local state: State = {
		object = nil,
		class = class,
		values = { Name = name or defaultName },
		attributes = {},
		tags = {},
		signals = {},
	}
	state.object = make(state)
	return state
end

local function fromNode(id: number, parent: State?): State
	local node = host.node(id)
	local class = registry.class(node.className) or registry.class("Folder")
	local state = instance.create(class :: registry.Class, node.name)
	fromNodes[id], state.node, state.parent, state.file = state, node, parent, node.file

	-- Older Rojo files have the attributes as a property.
	local older: any = node.properties.Attributes
	for name: string, value: any in older and (older.Attributes or older) or {} do
		state.attributes[name] = readStored(value, nil, nil)
	end
	for name, value in node.attributes do
		state.attributes[name] = readStored(value, nil, nil)
	end
	if node.properties.Tags then
		state.tags = readStored(node.properties.Tags, "Tags", false)
	end
	-- Other properties are read from the node when a script asks for them. A derived one, such as
	-- `Position`, has to change its source now.
	for name, written in node.properties do
		local source = registry.find(state.class, "derivedFrom", name)
		if source and node.properties[source] == nil then
			local member = registry.member(state.class, name) :: host.Member
			state.object[name] = readStored(written, member.type, member.isEnum)
		end
	end
	return state
end

function instance.children(state: State): { State }
	if state.children then
		return state.children
	end
	local children: { State } = {}
	state.children = children
	if state.node then
		for index, id in state.node.children do
			children[index] = fromNodes[id] or fromNode(id, state)
		end
	end
	return children
end

function instance.ofNode(id: number): State
	if not fromNodes[id] then
		local parent = host.node(id).parent
		fromNode(id, if parent then instance.ofNode(parent) else nil)
	end
	return fromNodes[id]
end

function instance.findChild(state: State, name: string): State?
	if state.node and not state.children then
		local id = host.childNode(state.node.id, name)
		return if id then instance.ofNode(id) else nil
	end
	for _, child in instance.children(state) do
		if child.values.Name == name then
			return child
		end
	end
	return nil
end

function instance.fullName(state: State): string
	local parent = state.parent
	if parent and parent.class.name ~= "DataModel" then
		return `{instance.fullName(parent)}.{state.values.Name}`
	end
	return state.values.Name
end

-- Ends the threads and connections of a script that was started.
function instance.stopScript(state: State)
	if state.running then
		state.running.isStopped = true
	end
end

-- `key` is an event's name, or a made-up one such as `Attribute(Level)` for the signal that a
-- method returns.
function instance.signal(state: State, key: string): any
	state.signals[key] = state.signals[key] or signal.new(key, nil)
	return state.signals[key]
end

function instance.fire(state: State, key: string, ...: any)
	signal.fire(state.signals[key], ...)
end

function instance.propertySignalKey(name: string): string
	return `{name}Changed()`
end

-- Whether `fireChanged` would reach a handler.
function instance.isWatched(state: State, name: string): boolean
	return signal.hasListeners(state.signals.Changed)
		or signal.hasListeners(state.signals[instance.propertySignalKey(name)])
end

function instance.fireChanged(state: State, name: string)
	if not state.class.isA.ValueBase then
		instance.fire(state, "Changed", name)
	elseif name == "Value" then
		instance.fire(state, "Changed", state.object.Value)
	end
	instance.fire(state, instance.propertySignalKey(name))
end

local function findByRojoId(state: State, id: string): State?
	if state.attributes.Rojo_Id == id then
		return state
	end
	for _, child in instance.children(state) do
		local found = findByRojoId(child, id)
		if found then
			return found
		end
	end
	return nil
end

-- A model file refers to an instance by its node. Rojo's own files use a pair of attributes.
local function initialReference(state: State, name: string, written: any): any
	if type(written) == "number" then
		return instance.ofNode(written).object
	end
	local id = state.attributes[`Rojo_Target_{name}`]
	if not id then
		return nil
	end
	local target = findByRojoId(instance.ofNode(0), id)
	if not target then
		local path = `{instance.fullName(state)}.{name}`
		return object.fail(`luaux run cannot follow {path}: no instance has the Rojo_Id "{id}"`)
	end
	return target.object
end

-- The value in the project's files, or else the default. Also returns whether there is either.
local function initialValue(state: State, member: host.Member): (any, boolean)
	local properties: any = if state.node then state.node.properties else {}
	local written = properties[member.name]
	if written == nil then
		written = properties[member.savedAs]
	end
	if member.type == "Ref" then
		return initialReference(state, member.name, written), true
	elseif written == nil and member.default == nil then
		local default = registry.find(state.class, "defaults", member.name)
		return default, default ~= nil
	end
	local saved = if written == nil then member.default else written
	local value = readStored(saved, member.type, member.isEnum)
	if TO_NUMBER[member.type] then
		return TO_NUMBER[member.type](value), true
	end
	return value, true
end

-- A property's value with no getter applied, and whether it is known.
function instance.stored(state: State, name: string): (any, boolean)
	local member = registry.member(state.class, name) :: host.Member
	local value = state.values[member.savedAs]
	if value == nil then
		local initial, isKnown = initialValue(state, member)
		if not isKnown then
			return nil, false
		elseif member.savedAs ~= name and type(initial) == "string" then
			initial = records.Content.fromUri(initial)
		end
		value = if initial == nil then NIL else initial
		state.values[member.savedAs] = value
	end
	if member.type == "ContentId" and type(value) ~= "string" then
		return (value :: any).Uri or "", true
	end
	return if rawequal(value, NIL) then nil else value, true
end

-- Writes a property with no setter applied, and tells the listeners if it has changed.
function instance.store(state: State, name: string, value: any)
	local old, isKnown = instance.stored(state, name)
	local savedAs = (registry.member(state.class, name) :: host.Member).savedAs
	if savedAs ~= name then
		state.values[savedAs] = records.Content.fromUri(value)
	else
		state.values[name] = if value == nil then NIL else value
	end
	if old ~= value or not isKnown then
		instance.fireChanged(state, name)
	end
end

-- A `Font` can be changed, so scripts get a copy: `label.FontFace.Bold = true` does nothing.
function instance.detached(value: any): any
	if object.is(value, "Font") then
		return records.Font.new(value.Family, value.Weight, value.Style)
	end
	return value
end

-- Converts a value as Roblox does when it is assigned to the property, or raises.
function instance.convert(member: host.Member, value: any): any
	local toNumber: any = TO_NUMBER[member.type]
	local wanted = if toNumber then "number" else TYPE_NAMES[member.type] or member.type
	if member.isEnum then
		return enums.item(member.type, value, nil)
	elseif toNumber and tonumber(value or false) then
		local isIntValue = member.name == "Value" and member.type == "Int64"
		return if isIntValue then math.round(object.number(value)) else (toNumber :: any)(value)
	elseif wanted == "string" and type(value) == "number" then
		return tostring(value)
	elseif wanted == "boolean" then
		return not not value
	elseif value == nil and TAKES_NIL[member.type] then
		return nil
	end
	local given: string = typeof(value)
	if given == "Instance" and member.refersTo then
		local class = instance.stateOf(value).class
		wanted = member.refersTo
		given = if class.isA[wanted] then wanted else class.name
	end
	if given ~= wanted then
		object.fail(`Unable to assign property {member.name}. {wanted} expected, got {given}`)
	end
	return instance.detached(value)
end

local function failNotAMember(state: State, key: any): any
	local className, fullName = state.class.name, instance.fullName(state)
	return object.fail(`{key} is not a valid member of {className} "{fullName}"`)
end

-- The stub is looked up at each call, as a test may add one later.
local function methodCaller(class: registry.Class, name: string): any
	return function(self: any, ...: any): ...any
		if not object.is(self, "Instance") then
			object.fail(`Expected ':' not '.' calling member function {name}`)
		end
		local own = instance.stateOf(self).class
		local found = registry.find(own, "stubs", name) or registry.find(own, "methods", name)
		if not found then
			object.fail(`luaux run does not have \`{class.name}:{name}\`; a test can stub it`)
		end
		return found(self, ...)
	end
end

local function readProperty(state: State, name: string): any
	local getter = registry.find(state.class, "getters", name)
	if getter then
		return (getter :: any)(state)
	end
	local value, isKnown = instance.stored(state, name)
	if not isKnown then
		local property = `{state.class.name}.{name}`
		object.fail(`luaux run does not know {property}, which only Roblox does; a test can set it`)
	end
	return instance.detached(value)
end

function metatable.__index(self: any, asked: any): any
	local state: State = object.states[self]
	local key = if type(asked) == "number" then tostring(asked) else object.expect(asked, "string")
	local member: any = registry.member(state.class, key)
	if not member then
		local child = instance.findChild(state, key)
		if child then
			return child.object
		end
		-- A few methods, such as `GetDebugId`, are only for plugins and so are not listed.
		return registry.find(state.class, "methods", key) or failNotAMember(state, key)
	elseif member.kind == "event" then
		return instance.signal(state, member.name)
	elseif member.kind == "method" then
		member.caller = member.caller or methodCaller(state.class, member.name)
		return member.caller
	elseif member.kind == "callback" then
		object.fail(`{key} is a callback member of {state.class.name}; \z
			you can only set the callback value, get is not available`)
	end
	return readProperty(state, member.name)
end

function metatable.__newindex(self: any, key: any, value: any)
	local state: State = object.states[self]
	local member: any = registry.member(state.class, object.expect(key, "string"))
	if not member then
		failNotAMember(state, key)
	elseif member.kind == "callback" then
		state.values[member.name] = if value == nil then nil else object.expect(value, "function")
		instance.fire(state, `Callback({member.name})`)
	elseif not member.isWritable then
		object.fail(`Unable to assign property {key}. Property is read only`)
	else
		local setter: any = registry.find(state.class, "setters", member.name)
		local converted = instance.convert(member, value)
		if setter then
			(setter :: any)(state, converted)
		else
			instance.store(state, member.name, converted)
		end
	end
end

function metatable.__tostring(self: any): string
	return object.states[self].values.Name
end

return instance
