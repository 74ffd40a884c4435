--!strict
-- Attributes, tags, and `CollectionService`.

local instance = require("./instance")
local object = require("../object")
local registry = require("./registry")
local tree = require("./tree")

local MAX_NAME_LENGTH = 100
local ATTRIBUTE_TYPES = string.split(
	"nil string boolean number UDim UDim2 BrickColor Color3 Vector2 Vector3 CFrame NumberSequence \z
	ColorSequence NumberRange Rect Font EnumItem TweenInfo",
	" "
)

local stateOf = instance.stateOf
local methods: any = registry.behavior("Instance").methods
local collection: any = registry.behavior("CollectionService").methods

function methods.GetAttribute(self: any, name: string): any
	return instance.detached(stateOf(self).attributes[object.expect(name, "string")])
end

function methods.GetAttributes(self: any): any
	return table.clone(stateOf(self).attributes)
end

function methods.GetAttributeChangedSignal(self: any, name: string): any
	return instance.signal(stateOf(self), `Attribute({object.expect(name, "string")})`)
end

local function isValidName(name: string): boolean
	return #name <= MAX_NAME_LENGTH
		and string.match(name, "^[%w._/-]+$") ~= nil
		and string.sub(name, 1, 3) ~= "RBX"
end

function methods.SetAttribute(self: any, name: string, value: any)
	local state = stateOf(self)
	if not isValidName(object.expect(name, "string")) then
		object.fail(`"{name}" is not a valid attribute name`)
	elseif not table.find(ATTRIBUTE_TYPES, typeof(value)) then
		object.fail(`{typeof(value)} is not a supported attribute type`)
	elseif state.attributes[name] ~= value then
		state.attributes[name] = instance.detached(value)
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
		tree.fireTags(tree.rootOf(state), state, { tag }, "Added")
	end
end

function methods.RemoveTag(self: any, tag: string)
	local state = stateOf(self)
	if methods.HasTag(self, tag) then
		table.remove(state.tags, table.find(state.tags, tag))
		tree.fireTags(tree.rootOf(state), state, { tag }, "Removed")
	end
end

-- The service has the same four methods, with the instance as their first argument.
for _, name in { "AddTag", "RemoveTag", "HasTag", "GetTags" } do
	collection[name] = function(_: any, tagged: any, tag: string): ...any
		return methods[name](tagged, tag)
	end
end

for _, event in { "Added", "Removed" } do
	collection[`GetInstance{event}Signal`] = function(self: any, tag: string): any
		return instance.signal(stateOf(self), `{event}({object.expect(tag, "string")})`)
	end
end

function collection.GetTagged(self: any, tag: string): { any }
	object.expect(tag, "string")
	local found = {}
	for _, state in tree.descendants(tree.rootOf(stateOf(self))) do
		if table.find(state.tags, tag) then
			table.insert(found, state.object)
		end
	end
	return found
end

return nil
