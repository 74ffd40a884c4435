--!strict
-- `QueryDescendants`, and its selectors.

local instance = require("./instance")
local object = require("../object")
local registry = require("./registry")
local tree = require("./tree")

type State = instance.State
type Test = (State) -> boolean
-- One instance of a chain such as `Model > Part.Sharp`. `isChild` is for `>`, rather than `>>`.
type Step = { isChild: boolean, tests: { Test } }
type Chain = { Step }

local WORD = "[%w_%-]+"

-- Whether `state` fits step `index`, and its ancestors the steps before. The chain starts from
-- `root`, or anywhere if that is nil.
local function matchesChain(state: State, chain: Chain, index: number, root: State?): boolean
	for _, test in chain[index].tests do
		if not test(state) then
			return false
		end
	end
	if index == 1 and not root then
		return true
	end
	local ancestor = state.parent
	while ancestor do
		if ancestor == root then
			return index == 1
		elseif index > 1 and matchesChain(ancestor, chain, index - 1, root) then
			return true
		elseif chain[index].isChild then
			return false
		end
		ancestor = ancestor.parent
	end
	return false
end

local function matchesAny(state: State, chains: { Chain }, root: State?): boolean
	for _, chain in chains do
		if matchesChain(state, chain, #chain, root) then
			return true
		end
	end
	return false
end

local function query(root: State, chains: { Chain }): { any }
	local found = {}
	for _, state in tree.descendants(root) do
		if matchesAny(state, chains, root) then
			table.insert(found, state.object)
		end
	end
	return found
end

local function equalsText(value: any, text: string, isFloat: boolean): boolean
	if type(value) == "number" then
		local number = tonumber(text)
		return number ~= nil and value == (if isFloat then object.float(number) else number)
	elseif object.is(value, "EnumItem") then
		return value.Name == text
	end
	return (type(value) == "string" or type(value) == "boolean") and tostring(value) == text
end

local function propertyTest(name: string, text: string): Test
	return function(state: State): boolean
		local member = registry.member(state.class, name)
		if not member or member.kind ~= "property" then
			return false
		end
		return equalsText(state.object[name], text, member.type == "Float32")
	end
end

local function attributeTest(name: string, text: string?): Test
	return function(state: State): boolean
		local value = state.attributes[name]
		return if text then equalsText(value, text, false) else value ~= nil
	end
end

local function parse(selector: string): { Chain }
	local position = 1

	-- Returns the pattern's one capture and moves past it, if the pattern is next.
	local function take(pattern: string): string?
		local _, last, capture = string.find(selector, "^" .. pattern, position)
		position = if last then last + 1 else position
		return capture
	end

	local function expect(pattern: string): string
		local problem = `invalid selector "{selector}" at character {position}`
		return take(pattern) or object.fail(problem)
	end

	local function parseBrackets(): Test
		local isAttribute, name = take("%s*(%$)") ~= nil, expect(`%s*({WORD})%s*`)
		local text: string? = nil
		if not isAttribute or string.sub(selector, position, position) == "=" then
			expect("(=)%s*")
			text = take('"([^"]*)"') or take("'([^']*)'") or expect("([%w_%.%-]+)")
		end
		expect("%s*(%])")
		return if isAttribute then attributeTest(name, text) else propertyTest(name, text :: string)
	end

	local parseChains: () -> { Chain }

	local function parseTest(): Test?
		local pseudoClass = take(":(not)%(") or take(":(has)%(")
		if pseudoClass then
			local chains = parseChains()
			expect("(%))")
			return function(state: State): boolean
				if pseudoClass == "not" then
					return not matchesAny(state, chains, nil)
				end
				return query(state, chains)[1] ~= nil
			end
		elseif take("(%[)") then
			return parseBrackets()
		end
		local word = take(`([#.]?{WORD})`)
		if not word then
			return nil
		end
		local sign, name = string.sub(word, 1, 1), string.sub(word, 2)
		return function(state: State): boolean
			if sign == "#" then
				return state.values.Name == name
			elseif sign == "." then
				return table.find(state.tags, name) ~= nil
			end
			return state.class.isA[word] == true
		end
	end

	local function parseStep(combinator: string?): Step
		local tests: { Test } = {}
		take("(%s*)")
		local test = parseTest()
		while test do
			table.insert(tests, test)
			test = parseTest()
		end
		if not tests[1] then
			object.fail(`invalid selector "{selector}" at character {position}`)
		end
		return { isChild = combinator == ">", tests = tests }
	end

	function parseChains(): { Chain }
		local chains: { Chain } = {}
		repeat
			local chain: Chain = {}
			local combinator = take("%s*(>>?)")
			repeat
				table.insert(chain, parseStep(combinator))
				combinator = take("%s*(>>?)")
			until not combinator
			table.insert(chains, chain)
			take("(%s*)")
		until not take("(,)")
		return chains
	end

	local chains = parseChains()
	expect("(%s*)$")
	return chains
end

registry.behavior("Instance").methods.QueryDescendants = function(self: any, selector: any): { any }
	return query(instance.stateOf(self), parse(object.expect(selector, "string")))
end

return nil
