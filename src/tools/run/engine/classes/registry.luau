--!strict
-- What each class has, and the functions that implement it.

local host = require("../host")

export type Class = {
	name: string,
	-- Its own name first.
	ancestors: { string },
	isA: { [string]: boolean },
	isService: boolean,
	isCreatable: boolean,
	hasMembers: boolean,
	-- A cache of `host.member`. False for a name that is no member.
	members: { [string]: any },
}

-- What the engine adds to a class. Each table is keyed by a member's name.
export type Behavior = {
	-- These are given the instance. A test's stub comes before the engine's method.
	methods: { [string]: any },
	stubs: { [string]: any },
	-- These are given the instance's state.
	getters: { [string]: any },
	setters: { [string]: any },
	-- For each property that is computed from another, that one's name.
	derivedFrom: { [string]: string },
	-- Roblox does not save some properties, so the reflection database has no default for them.
	defaults: { [string]: any },
}

local registry = {}

local classes: { [string]: Class } = {}
local behaviors: { [string]: Behavior } = {}

function registry.class(name: string): Class?
	if classes[name] then
		return classes[name]
	end
	local class: any = host.class(name)
	if class then
		class.name, class.isA, class.members = name, {}, {}
		for _, ancestor in class.ancestors :: { string } do
			class.isA[ancestor] = true
		end
		classes[name] = class
	end
	return class
end

function registry.member(class: Class, name: string): host.Member?
	if class.members[name] == nil then
		class.members[name] = host.member(class.name, name) or false
	end
	return class.members[name] or nil
end

function registry.behavior(className: string): Behavior
	if not behaviors[className] then
		behaviors[className] = {
			methods = {},
			stubs = {},
			getters = {},
			setters = {},
			derivedFrom = {},
			defaults = {},
		}
	end
	return behaviors[className]
end

function registry.setDefaults(className: string, defaults: any)
	for name: string, value: any in defaults do
		registry.behavior(className).defaults[name] = value
	end
end

-- Looks `name` up in one table of `Behavior`, for the class and then for each ancestor.
function registry.find(class: Class, tableName: string, name: string): any
	for _, ancestor in class.ancestors do
		local behavior: any = behaviors[ancestor]
		if behavior and behavior[tableName][name] ~= nil then
			return behavior[tableName][name]
		end
	end
	return nil
end

return registry
