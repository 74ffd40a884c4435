--!strict
-- What every instance has: its parent and children, attributes and tags, and their events.

local instance = require("./instance")
local object = require("../object")
local registry = require("./registry")
local scheduler = require("../scheduler")
local signal = require("../signal")

type State = instance.State

local ATTRIBUTE_TYPES =
	" string boolean number UDim UDim2 BrickColor Color3 Vector2 Vector3 CFrame NumberSequence \z
	ColorSequence NumberRange Rect Font EnumItem TweenInfo nil "
local WAIT_WARNING = 5

local tree = {}
local behavior, stateOf = registry.behavior("Instance"), instance.stateOf
local methods: any, getters: any = behavior.methods, behavior.getters

-- Itself, and then its descendants, parents first.
local function family(state: State, into: { State }): { State }
	table.insert(into, state)
	for _, child in instance.children(state) do
		family(child, into)
	end
	return into
end

local function ancestry(state: State?): { State }
	local all: { State } = {}
	while state do
		table.insert(all, state)
		state = state.parent
	end
	return all
end

function tree.objects(states: { State }, first: number): { any }
	local objects = {}
	for index = first, #states do
		table.insert(objects, states[index].object)
	end
	return objects
end

tree.family = family

-- Tells `CollectionService`, if the instance is in the game.
local function announceTags(root: State, state: State, tags: { string }, event: string)
	local service = if root.class.name == "DataModel"
		then instance.findChild(root, "CollectionService")
		else nil
	for _, tag in (if service then table.clone(tags) else {}) :: { any } do
		instance.fire(service :: State, `{event}({tag})`, state.object)
	end
end

local function rootOf(state: State): State
	return if state.parent then rootOf(state.parent) else state
end

local function announceToAncestors(
	event: string,
	ancestors: { State },
	others: { State },
	moved: { State }
)
	for _, ancestor in ancestors do
		for _, member in
			(if ancestor.signals[event] and not table.find(others, ancestor) then moved else {}) :: { any }
		do
			instance.fire(ancestor, event, member.object)
		end
	end
end

function tree.setParent(state: State, parent: State?)
	local old = state.parent
	if parent == old then
		return
	elseif state.isLocked or state.class.isService and old then
		local new = if parent then parent.values.Name else "NULL"
		object.fail(
			`The Parent property of {state.values.Name} is locked, current parent: {if old
				then old.values.Name
				else "NULL"}, new parent {new}`
		)
	elseif table.find(ancestry(parent), state) then
		object.fail(
			`Attempt to set parent of {instance.fullName(state)} would result in circular reference`
		)
	end
	local moved, oldAncestors, newAncestors, oldRoot =
		family(state, {}), ancestry(old), ancestry(parent), rootOf(state)
	-- A handler may add a tag, which is then announced by itself.
	local root, tags = if parent then rootOf(parent) else state, {}
	for index, member in moved do
		tags[index] = table.clone(member.tags)
	end
	announceToAncestors("DescendantRemoving", oldAncestors, newAncestors, moved)
	local siblings = if old then instance.children(old) else {}
	table.remove(siblings, table.find(siblings, state) or 0)
	state.parent = parent
	table.insert(if parent then instance.children(parent) else {}, state)
	if old then
		instance.fire(old, "ChildRemoved", state.object)
	end
	if parent then
		instance.fire(parent, "ChildAdded", state.object)
		instance.fire(parent, `Child({state.values.Name})`, state.object)
	end
	announceToAncestors("DescendantAdded", newAncestors, oldAncestors, moved)
	for index, member in moved do
		instance.fire(member, "AncestryChanged", state.object, parent and parent.object)
		if root ~= oldRoot then
			announceTags(oldRoot, member, tags[index], "Removed")
			announceTags(root, member, tags[index], "Added")
		end
	end
	instance.announce(state, "Parent")
end

function getters.Parent(state: State): any
	return state.parent and state.parent.object
end

function getters.ClassName(state: State): string
	return state.class.name
end

getters.className = getters.ClassName

function behavior.setters.Parent(state: State, parent: any)
	tree.setParent(state, parent and stateOf(parent))
end

function behavior.setters.Name(state: State, name: string)
	instance.store(state, "Name", name)
	if state.parent then
		instance.fire(state.parent, `Child({name})`, state.object)
	end
end

function methods.Destroy(self: any)
	local state = stateOf(self)
	if state.isLocked == nil then
		state.isLocked = false
		instance.fire(state, "Destroying")
		tree.setParent(state, nil)
		state.isLocked = true
		methods.ClearAllChildren(self)
		for _, own in state.signals do
			signal.disconnectAll(own)
		end
	end
end

function methods.Remove(self: any)
	for _, state in family(stateOf(self), {}) do
		tree.setParent(state, nil)
	end
end

function methods.ClearAllChildren(self: any)
	for _, child in methods.GetChildren(self) :: { any } do
		methods.Destroy(child)
	end
end

function methods.Clone(self: any): any
	local copies: { [any]: State } = {}
	local function copy(state: State): State?
		if not state.object.Archivable or state.class.isService then
			return nil
		end
		local new = instance.create(state.class, nil)
		for name in (if state.node then state.node.properties else {}) :: { [string]: any } do
			local member = registry.member(state.class, name)
			if member and member.type == "Ref" then
				state.values[name] = state.values[name] or instance.stored(state, member)
			end
		end
		copies[state.object], new.children, new.node, new.file = new, {}, state.node, state.file
		new.values, new.attributes, new.tags =
			table.clone(state.values), table.clone(state.attributes), table.clone(state.tags)
		for _, child in instance.children(state) do
			local made = copy(child)
			if made then
				made.parent = new
				table.insert(instance.children(new), made)
			end
		end
		return new
	end
	local root = copy(stateOf(self))
	-- A reference to something that was copied too leads to the copy.
	for _, state in copies do
		for name, value in state.values do
			state.values[name] = if copies[value] then copies[value].object else value
		end
	end
	return root and root.object
end

function methods.GetChildren(self: any): { any }
	return tree.objects(instance.children(stateOf(self)), 1)
end

function methods.GetDescendants(self: any): { any }
	return tree.objects(family(stateOf(self), {}), 2)
end

function methods.GetFullName(self: any): string
	return instance.fullName(stateOf(self))
end

function methods.GetDebugId(self: any): string
	return (string.gsub(tostring(stateOf(self)), "table: 0x", ""))
end

function methods.GetActor(self: any): any
	return if self:IsA("Actor") then self else self:FindFirstAncestorOfClass("Actor")
end

function methods.IsA(self: any, className: string): boolean
	return stateOf(self).class.isA[object.expect(className, "string")] == true
end

function methods.IsDescendantOf(self: any, ancestor: any): boolean
	return table.find(ancestry(stateOf(self).parent), stateOf(ancestor)) ~= nil
end

function methods.IsAncestorOf(self: any, descendant: any): boolean
	return methods.IsDescendantOf(descendant, self)
end

local tests: { [string]: (State, string) -> boolean } = {
	[""] = function(state: State, name: string): boolean
		return state.values.Name == name
	end,
	OfClass = function(state: State, name: string): boolean
		return state.class.name == name
	end,
	WhichIsA = function(state: State, name: string): boolean
		return state.class.isA[name] == true
	end,
}
for suffix, test in tests do
	local function first(states: { State }, from: number, name: any): any
		name = if type(name) == "number" then tostring(name) else object.expect(name, "string")
		for index = from, #states do
			if test(states[index], name) then
				return states[index].object
			end
		end
		return nil
	end
	methods["FindFirstChild" .. suffix] = function(self: any, name: any, isRecursive: boolean?): any
		local child = first(instance.children(stateOf(self)), 1, name)
		return child
			or if isRecursive and suffix ~= "OfClass"
				then first(family(stateOf(self), {}), 2, name)
				else nil
	end
	methods["FindFirstAncestor" .. suffix] = function(self: any, name: any): any
		return first(ancestry(stateOf(self)), 2, name)
	end
end

function methods.FindFirstDescendant()
	object.fail("FindFirstDescendant is not enabled in Roblox; use FindFirstChild(name, true)")
end

function methods.WaitForChild(self: any, name: any, timeout: number?): any
	local child, thread, task =
		methods.FindFirstChild(self, name), coroutine.running(), scheduler.task
	if child then
		return child
	end
	local call = `{self:GetFullName()}:WaitForChild("{name}")`
	local timer = task.delay(timeout or WAIT_WARNING, function()
		if timeout and coroutine.status(thread) == "suspended" then
			task.spawn(thread, nil)
		elseif coroutine.status(thread) == "suspended" then
			scheduler.warn(`Infinite yield possible on '{call}'`)
		end
	end)
	local connection = instance.signal(stateOf(self), `Child({name})`):Once(function(added: any)
		if coroutine.status(thread) == "suspended" then
			task.cancel(timer)
			task.defer(thread, added)
		end
	end)
	scheduler.waitsFor[thread] = `{self:GetFullName()} never got a child named "{name}"`
	child = coroutine.yield()
	connection:Disconnect()
	return child
end

function methods.GetPropertyChangedSignal(self: any, name: string): any
	local member = registry.member(stateOf(self).class, object.expect(name, "string"))
	if not member or member.kind ~= "property" then
		return object.fail(`{name} is not a valid property name.`)
	end
	return instance.signal(stateOf(self), `{member.name}Changed()`)
end

function methods.GetAttribute(self: any, name: string): any
	return stateOf(self).attributes[object.expect(name, "string")]
end

function methods.GetAttributes(self: any): any
	return table.clone(stateOf(self).attributes)
end

function methods.GetAttributeChangedSignal(self: any, name: string): any
	return instance.signal(stateOf(self), `Attribute({object.expect(name, "string")})`)
end

function methods.SetAttribute(self: any, name: string, value: any)
	local state = stateOf(self)
	if
		#object.expect(name, "string") > 100
		or not string.match(name, "^[%w._/-]+$")
		or string.sub(name, 1, 3) == "RBX"
	then
		object.fail(`"{name}" is not a valid attribute name`)
	elseif not string.find(ATTRIBUTE_TYPES, ` {typeof(value)} `, 1, true) then
		object.fail(`{typeof(value)} is not a supported attribute type`)
	elseif state.attributes[name] ~= value then
		state.attributes[name] = value
		instance.fire(state, `Attribute({name})`)
		instance.fire(state, "AttributeChanged", name)
	end
end

function methods.HasTag(self: any, tag: string): boolean
	return table.find(stateOf(self).tags, object.expect(tag, "string")) ~= nil
end

function methods.GetTags(self: any): { string }
	return table.clone(stateOf(self).tags)
end

function methods.AddTag(self: any, tag: string)
	local state = stateOf(self)
	if not methods.HasTag(self, tag) then
		table.insert(state.tags, tag)
		announceTags(rootOf(state), state, { tag }, "Added")
	end
end

function methods.RemoveTag(self: any, tag: string)
	local state = stateOf(self)
	if methods.HasTag(self, tag) then
		table.remove(state.tags, table.find(state.tags, tag))
		announceTags(rootOf(state), state, { tag }, "Removed")
	end
end

-- Old scripts spell these in lower case.
for _, old in
	{ "isA", "clone", "destroy", "remove", "findFirstChild", "getChildren", "isDescendantOf" }
do
	methods[old] = methods[string.gsub(old, "^.", string.upper)]
end
methods.children = methods.GetChildren

return tree
