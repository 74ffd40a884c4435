--!strict
-- An instance's place in the tree: its parent and children, and their methods and events.

local instance = require("./instance")
local object = require("../object")
local registry = require("./registry")
local scheduler = require("../scheduler")
local signal = require("../signal")

type State = instance.State

local MAX_NAME_LENGTH = 100
-- Seconds until `WaitForChild` warns.
local WAIT_WARNING = 5

local tree = {}
local behavior, stateOf = registry.behavior("Instance"), instance.stateOf
local methods: any, getters: any = behavior.methods, behavior.getters

local function addDescendants(state: State, list: { State }): { State }
	for _, child in instance.children(state) do
		table.insert(list, child)
		addDescendants(child, list)
	end
	return list
end

-- Each comes before its own children.
function tree.descendants(state: State): { State }
	return addDescendants(state, {})
end

local function selfAndDescendants(state: State): { State }
	return addDescendants(state, { state })
end

local function selfAndAncestors(state: State?): { State }
	local all: { State } = {}
	while state do
		table.insert(all, state)
		state = state.parent
	end
	return all
end

local function objectsOf(states: { State }): { any }
	local objects = {}
	for index, state in states do
		objects[index] = state.object
	end
	return objects
end

function tree.rootOf(state: State): State
	return if state.parent then tree.rootOf(state.parent) else state
end

-- Fires `CollectionService`'s signal for each tag, if `root` is the game. `event` is "Added" or
-- "Removed".
function tree.fireTags(root: State, state: State, tags: { string }, event: string)
	if tags[1] == nil or root.class.name ~= "DataModel" then
		return
	end
	local service = stateOf(root.object:GetService("CollectionService"))
	for _, tag in tags do
		instance.fire(service, `{event}({tag})`, state.object)
	end
end

-- An instance that is an ancestor both before and after the move is `unaffected`.
local function fireOnAncestors(
	event: string,
	ancestors: { State },
	unaffected: { State },
	moved: { State }
)
	for _, ancestor in ancestors do
		if ancestor.signals[event] and not table.find(unaffected, ancestor) then
			for _, descendant in moved do
				instance.fire(ancestor, event, descendant.object)
			end
		end
	end
end

local function isBuiltIn(state: State): boolean
	return state.parent ~= nil and (state.class.isService or state.class.name == "Terrain")
end

local function checkMove(state: State, parent: State?)
	local function nameOf(other: State?): string
		return if other then other.values.Name else "NULL"
	end
	if state.isDestroyed or isBuiltIn(state) then
		local parents = `current parent: {nameOf(state.parent)}, new parent {nameOf(parent)}`
		object.fail(`The Parent property of {nameOf(state)} is locked, {parents}`)
	elseif table.find(selfAndAncestors(parent), state) then
		local name = instance.fullName(state)
		object.fail(`Attempt to set parent of {name} would result in circular reference`)
	end
end

-- The instances whose `DescendantRemoving` is being fired.
local leaving: { [State]: boolean? } = {}

function tree.setParent(state: State, parent: State?)
	local old = state.parent
	if parent == old then
		return
	elseif leaving[state] then
		scheduler.warn(`Something unexpectedly tried to set the parent of {state.values.Name}`)
		return
	end
	checkMove(state, parent)
	local moved = selfAndDescendants(state)
	local oldAncestors, newAncestors = selfAndAncestors(old), selfAndAncestors(parent)
	local oldRoot = oldAncestors[#oldAncestors] or state
	local newRoot = newAncestors[#newAncestors] or state
	-- A handler may add a tag. `AddTag` fires for that one, so it must not be fired again here.
	local tags: { { string } } = {}
	for index, member in moved do
		tags[index] = table.clone(member.tags)
	end

	leaving[state] = true
	fireOnAncestors("DescendantRemoving", oldAncestors, newAncestors, moved)
	leaving[state] = nil
	if old then
		local siblings = instance.children(old)
		table.remove(siblings, table.find(siblings, state))
	end
	state.parent = parent
	if parent then
		table.insert(instance.children(parent), state)
	end

	if old then
		instance.fire(old, "ChildRemoved", state.object)
	end
	if parent then
		instance.fire(parent, "ChildAdded", state.object)
		instance.fire(parent, `Child({state.values.Name})`, state.object)
	end
	fireOnAncestors("DescendantAdded", newAncestors, oldAncestors, moved)
	for index, member in moved do
		instance.fire(member, "AncestryChanged", state.object, parent and parent.object)
		if newRoot ~= oldRoot then
			tree.fireTags(oldRoot, member, tags[index], "Removed")
			tree.fireTags(newRoot, member, tags[index], "Added")
		end
	end
	instance.fireChanged(state, "Parent")
end

function getters.Parent(state: State): any
	return state.parent and state.parent.object
end

function getters.ClassName(state: State): string
	return state.class.name
end

function behavior.setters.Parent(state: State, parent: any)
	tree.setParent(state, parent and stateOf(parent))
end

function behavior.setters.Name(state: State, wanted: string)
	local name = string.sub(wanted, 1, MAX_NAME_LENGTH)
	-- Until the parent has listed its children, it finds them by their names in the project.
	if state.parent then
		instance.children(state.parent)
	end
	instance.store(state, "Name", name)
	if state.parent then
		instance.fire(state.parent, `Child({name})`, state.object)
	end
end

function methods.Destroy(self: any)
	local state = stateOf(self)
	if state.isBeingDestroyed then
		return
	elseif isBuiltIn(state) or state.class.name == "DataModel" then
		object.fail(`{state.values.Name} cannot be destroyed`)
	end
	state.isBeingDestroyed = true
	instance.fire(state, "Destroying")
	tree.setParent(state, nil)
	state.isDestroyed = true
	instance.stopScript(state)
	methods.ClearAllChildren(self)
	for _, event in state.signals do
		signal.disconnectAll(event)
	end
end

function methods.Remove(self: any)
	for _, state in selfAndDescendants(stateOf(self)) do
		tree.setParent(state, nil)
	end
end

function methods.ClearAllChildren(self: any)
	for _, child in table.clone(instance.children(stateOf(self))) do
		if not isBuiltIn(child) then
			methods.Destroy(child.object)
		end
	end
end

function tree.copyWithoutChildren(state: State): State
	-- References in the project's files are read now, so that `Clone` can redirect them.
	if state.node then
		local names = table.clone(state.node.properties)
		for attribute in state.attributes do
			names[string.match(attribute, "^Rojo_Target_(.+)") or "Name"] = true
		end
		for name in names do
			local member = registry.member(state.class, name)
			if member and member.type == "Ref" then
				instance.stored(state, member.name)
			end
		end
	end
	local copy = instance.create(state.class, nil)
	copy.children, copy.node, copy.file = {}, state.node, state.file
	copy.attributes, copy.tags = table.clone(state.attributes), table.clone(state.tags)
	for name, value in state.values do
		-- A callback is not copied.
		copy.values[name] = if type(value) == "function" then nil else value
	end
	return copy
end

function methods.Clone(self: any): any
	-- By the original's userdata.
	local copies: { [any]: State } = {}
	local function copyTree(state: State): State?
		if not state.object.Archivable or state.class.isService or isBuiltIn(state) then
			return nil
		end
		local copy = tree.copyWithoutChildren(state)
		copies[state.object] = copy
		for _, child in instance.children(state) do
			local childCopy = copyTree(child)
			if childCopy then
				childCopy.parent = copy
				table.insert(instance.children(copy), childCopy)
			end
		end
		return copy
	end
	local root = copyTree(stateOf(self))
	-- A reference to something that was copied too leads to the copy.
	for _, copy in copies do
		for name, value in copy.values do
			if copies[value] then
				copy.values[name] = copies[value].object
			end
		end
	end
	return root and root.object
end

function methods.GetChildren(self: any): { any }
	return objectsOf(instance.children(stateOf(self)))
end

-- The oldest name of `GetChildren`.
methods.children = methods.GetChildren

function methods.GetDescendants(self: any): { any }
	return objectsOf(tree.descendants(stateOf(self)))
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
	return table.find(selfAndAncestors(stateOf(self).parent), stateOf(ancestor)) ~= nil
end

function methods.IsAncestorOf(self: any, descendant: any): boolean
	return descendant ~= nil and methods.IsDescendantOf(descendant, self)
end

-- By the end of the names of the `Find` methods that use each.
local MATCHERS: { [string]: (State, string) -> boolean } = {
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

local function toName(asked: any): string
	return if type(asked) == "number" then tostring(asked) else object.expect(asked, "string")
end

for suffix, matches in MATCHERS do
	local function findIn(states: { State }, name: string): any
		for _, state in states do
			if matches(state, name) then
				return state.object
			end
		end
		return nil
	end
	methods["FindFirstChild" .. suffix] = function(self: any, asked: any, isRecursive: any): any
		local name, child: any = toName(asked), nil
		if suffix == "" then
			local found = instance.findChild(stateOf(self), name)
			child = found and found.object
		else
			child = findIn(instance.children(stateOf(self)), name)
		end
		if not child and isRecursive and suffix ~= "OfClass" then
			return findIn(tree.descendants(stateOf(self)), name)
		end
		return child
	end
	methods["FindFirstAncestor" .. suffix] = function(self: any, name: any): any
		return findIn(selfAndAncestors(stateOf(self).parent), toName(name))
	end
end

function methods.FindFirstDescendant()
	object.fail("FindFirstDescendant is not enabled in Roblox; use FindFirstChild(name, true)")
end

function methods.WaitForChild(self: any, name: any, timeout: number?): any
	local child = methods.FindFirstChild(self, name)
	if child then
		return child
	end
	local thread, fullName = coroutine.running(), instance.fullName(stateOf(self))
	local timer: thread, connection: any = nil :: any, nil
	local function stopWaiting()
		connection:Disconnect()
		if coroutine.status(timer) == "suspended" then
			coroutine.close(timer)
		end
	end
	timer = scheduler.task.delay(timeout or WAIT_WARNING, function()
		if coroutine.status(thread) ~= "suspended" then
			stopWaiting()
		elseif timeout then
			stopWaiting()
			scheduler.resume(thread, nil)
		else
			scheduler.warn(`Infinite yield possible on '{fullName}:WaitForChild("{name}")'`)
		end
	end)
	connection = instance.signal(stateOf(self), `Child({name})`):Connect(function(added: any)
		stopWaiting()
		scheduler.defer(thread, nil, added)
	end)
	return (scheduler.suspend(`{fullName} never got a child named "{name}"`, stopWaiting))
end

function methods.GetPropertyChangedSignal(self: any, name: string): any
	local state = stateOf(self)
	local member = registry.member(state.class, object.expect(name, "string"))
	if not member or member.kind ~= "property" then
		return object.fail(`{name} is not a valid property name.`)
	end
	return instance.signal(state, instance.propertySignalKey(member.name))
end

return tree
