--!strict
-- What each class has, and what the engine does for it.

local host = require("../host")

export type Class = {
	name: string,
	ancestors: { string },
	isA: { [string]: boolean },
	isService: boolean,
	isCreatable: boolean,
	hasMembers: boolean,
	members: { [string]: any },
}

-- A function of `methods` is given the instance. The others are given its state.
export type Behavior = {
	methods: { [string]: any },
	getters: { [string]: any },
	setters: { [string]: any },
	stubs: { [string]: any },
	-- For each property that shows a part of another, that one's name.
	views: { [string]: string },
	-- For properties that are not saved, and so have none in the database.
	defaults: { [string]: () -> any },
}

local registry = {}

local classes: { [string]: Class } = {}
local behaviors: { [string]: Behavior } = {}

function registry.class(name: string): Class?
	local found: any = if classes[name] then nil else host.class(name)
	if found then
		found.name, found.isA, found.members = name, {}, {}
		for _, ancestor in found.ancestors :: { string } do
			found.isA[ancestor] = true
		end
		classes[name] = found
	end
	return classes[name]
end

function registry.member(class: Class, name: string): host.Member?
	if class.members[name] == nil then
		class.members[name] = host.member(class.name, name) or false
	end
	return class.members[name] or nil
end

function registry.behavior(className: string): Behavior
	behaviors[className] = behaviors[className]
		or { methods = {}, getters = {}, setters = {}, stubs = {}, views = {}, defaults = {} }
	return behaviors[className]
end

function registry.setDefault(className: string, names: { string }, value: any)
	for _, name in names do
		registry.behavior(className).defaults[name] = function()
			return value
		end
	end
end

-- The nearest function of that name in one part of the behaviors of the class and its ancestors.
function registry.find(class: Class, part: string, name: string): any
	for _, ancestor in class.ancestors do
		local found = behaviors[ancestor] and (behaviors[ancestor] :: any)[part][name]
		if found then
			return found
		end
	end
	return nil
end

return registry
