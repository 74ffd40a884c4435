--!strict
-- An instance: its members, by the reflection database, and its place in the tree.

local enums = require("../datatypes/enums")
local host = require("../host")
local object = require("../object")
local readStored = require("../datatypes/stored")
local registry = require("./registry")
local signal = require("../signal")

export type State = {
	object: any,
	class: registry.Class,
	parent: State?,
	-- Made from `node` when they are first needed, so that a large project costs nothing.
	children: { State }?,
	node: host.Node?,
	-- `NONE` stands for a property that was set to nil.
	values: { [string]: any },
	attributes: { [string]: any },
	tags: { string },
	signals: { [string]: any },
	file: string?,
	isLocked: boolean?,
}

local NONE = {}
local NUMBERS: { [string]: (any) -> number } = {
	Float32 = object.float,
	Float64 = object.number,
	Int32 = object.integer,
	Int64 = object.integer,
} :: any
-- What `typeof` calls the types that the database names otherwise.
local TYPE_NAMES: { [string]: string } = {
	Bool = "boolean",
	String = "string",
	ContentId = "string",
	Ref = "Instance",
	Color3uint8 = "Color3",
	OptionalCFrame = "CFrame",
}
local OPTIONAL: { [string]: boolean } =
	{ Ref = true, PhysicalProperties = true, OptionalCFrame = true }

local instance = {}
local fromNodes: { [number]: State } = {}
local metatable: any = { __type = "Instance" }
local make = object.withMetatable(metatable)

function instance.stateOf(value: any): State
	return object.stateOf(value, "Instance")
end

function instance.create(class: registry.Class, name: string?): State
	name = name or if class.isA.ValueBase then "Value" else nil
	local state: State = {
		object = nil,
		class = class,
		values = { Name = name or class.name },
		attributes = {},
		tags = {},
		signals = {},
	}
	state.object = make(state)
	return state
end

function instance.children(state: State): { State }
	if state.children then
		return state.children
	end
	local children: { State } = {}
	state.children = children
	for index, id in (if state.node then state.node.children else {}) :: { any } do
		children[index] = instance.fromNode(id, state)
	end
	return children
end

function instance.fromNode(id: number, parent: State?): State
	local node = host.node(id)
	local state = instance.create(
		registry.class(node.className) or registry.class("Folder") :: registry.Class,
		node.name
	)
	fromNodes[id], state.node, state.parent, state.file = state, node, parent, node.file
	for name, value in node.attributes do
		state.attributes[name] = readStored(value, nil, nil)
	end
	state.tags = if node.properties.Tags
		then readStored(node.properties.Tags, "Tags", false)
		else {}
	for name, written in node.properties do
		local whole = registry.find(state.class, "views", name)
		if whole and node.properties[whole] == nil then
			local member = registry.member(state.class, name) :: host.Member
			state.object[name] = readStored(written, member.type, member.isEnum)
		end
	end
	return state
end

function instance.ofNode(id: number): State
	local parent = if fromNodes[id] then nil else host.node(id).parent
	if parent then
		instance.children(instance.ofNode(parent))
	end
	return fromNodes[id] or instance.fromNode(id, nil)
end

function instance.findChild(state: State, name: string): State?
	for _, child in instance.children(state) do
		if child.values.Name == name then
			return child
		end
	end
	return nil
end

function instance.fullName(state: State): string
	local parent = state.parent
	return if parent and parent.class.name ~= "DataModel"
		then `{instance.fullName(parent)}.{state.values.Name}`
		else state.values.Name
end

-- `key` is an event's name, or stands for one that a method gives.
function instance.signal(state: State, key: string): any
	state.signals[key] = state.signals[key] or signal.new(key, nil)
	return state.signals[key]
end

function instance.fire(state: State, key: string, ...: any)
	signal.fire(state.signals[key], ...)
end

-- A property's stored value, and whether it is known.
function instance.stored(state: State, member: host.Member): (any, boolean)
	local value = state.values[member.name]
	if value == nil then
		local written = state.node and state.node.properties[member.name]
		if written == nil and state.node then
			written = state.node.properties[member.storedAs]
		end
		if member.type == "Ref" then
			return if type(written) == "number" then instance.ofNode(written).object else nil, true
		elseif written == nil and member.default == nil then
			local default: any = registry.find(state.class, "defaults", member.name)
			return default and (default :: any)(), default ~= nil
		end
		value = readStored(
			if written == nil then member.default else written,
			member.type,
			member.isEnum
		)
		if member.type == "Float32" then
			value = object.float(value)
		elseif member.type == "ContentId" and type(value) ~= "string" then
			value = value.Uri or ""
		end
		state.values[member.name] = if value == nil then NONE else value
	end
	return if value == NONE then nil else value, true
end

function instance.announce(state: State, name: string)
	if not state.class.isA.ValueBase then
		instance.fire(state, "Changed", name)
	elseif name == "Value" then
		instance.fire(state, "Changed", state.object.Value)
	end
	instance.fire(state, `{name}Changed()`)
end

-- Stores a property past its setter, and tells the listeners if it has changed.
function instance.store(state: State, name: string, value: any)
	local old, isKnown = instance.stored(state, registry.member(state.class, name) :: host.Member)
	state.values[name] = if value == nil then NONE else value
	if old ~= value or not isKnown then
		instance.announce(state, name)
	end
end

function instance.convert(member: host.Member, value: any): any
	local wanted = TYPE_NAMES[member.type] or member.type
	if member.isEnum then
		return enums.item(member.type, value, nil)
	elseif member.name == "Value" and member.type == "Int64" and tonumber(value or false) then
		return math.round(object.number(value))
	elseif NUMBERS[member.type] and tonumber(value or false) then
		return NUMBERS[member.type](value)
	elseif wanted == "string" and type(value) == "number" then
		return tostring(value)
	elseif wanted == "boolean" then
		return not not value
	elseif typeof(value) ~= wanted and not (value == nil and OPTIONAL[member.type]) then
		local name = if NUMBERS[member.type] then "number" else wanted
		object.fail(`Unable to assign property {member.name}. {name} expected, got {typeof(value)}`)
	end
	return value
end

local function notAMember(state: State, key: any): any
	return object.fail(
		`{key} is not a valid member of {state.class.name} "{instance.fullName(state)}"`
	)
end

local function method(class: registry.Class, name: string): any
	return function(self: any, ...: any): ...any
		if not object.is(self, "Instance") then
			object.fail(`Expected ':' not '.' calling member function {name}`)
		end
		local found = registry.find(class, "stubs", name) or registry.find(class, "methods", name)
		if not found then
			object.fail(`luaux run does not have \`{class.name}:{name}\`; a test can stub it`)
		end
		return found(self, ...)
	end
end

function metatable.__index(self: any, key: any): any
	local state: State = object.states[self]
	local member: any = registry.member(
		state.class,
		object.expect(if type(key) == "number" then tostring(key) else key, "string")
	)
	if not member then
		local child = instance.findChild(state, tostring(key))
		return if child
			then child.object
			else registry.find(state.class, "methods", key) or notAMember(state, key)
	elseif member.kind == "event" then
		return instance.signal(state, member.name)
	elseif member.kind == "method" then
		member.call = member.call or method(state.class, key)
		return member.call
	elseif member.kind == "callback" then
		object.fail(
			`{key} is a callback member of {state.class.name}; you can only set the callback value, get is not available`
		)
	end
	local getter = registry.find(state.class, "getters", member.name)
	if getter then
		return (getter :: any)(state)
	end
	local value, isKnown = instance.stored(state, member)
	return if isKnown
		then value
		else object.fail(
			`luaux run does not know {state.class.name}.{key}, which the engine works out; a test can set it`
		)
end

function metatable.__newindex(self: any, key: any, value: any)
	local state: State = object.states[self]
	local member: any = registry.member(state.class, object.expect(key, "string"))
		or notAMember(state, key)
	if member.kind == "callback" then
		state.values[key] = if value == nil then nil else object.expect(value, "function")
	elseif not member.isWritable then
		object.fail(`Unable to assign property {key}. Property is read only`)
	else
		local setter = registry.find(state.class, "setters", member.name)
		if setter then
			(setter :: any)(state, instance.convert(member, value))
		else
			instance.store(state, member.name, instance.convert(member, value))
		end
	end
end

function metatable.__tostring(self: any): string
	return object.states[self].values.Name
end

return instance
