--!strict
--!nolint DeprecatedApi
-- Runs a spec with the project's TestEZ.

local modules = require("../modules")
local session = require("./session")

-- What an `init.spec` may still use when it only sets things up.
local SETUP_GLOBALS = { "beforeAll", "afterAll", "beforeEach", "afterEach", "expect" }
-- What TestEZ puts in the environment of a test or a hook just before it calls that.
local CALLBACK_GLOBALS = { "expect", "fail" }

-- An `init.spec` sets things up for every spec below it. Its own tests run when it is the spec.
local function withOnlyHooks(spec: any): () -> ()
	return function()
		local given: any = getfenv(1)
		local environment: any = setmetatable({}, { __index = getfenv(spec) })
		for name: any, value: any in next, given do
			if table.find(SETUP_GLOBALS, name) then
				environment[name] = value
			elseif name ~= "script" then
				environment[name] = function() end
			end
		end
		setfenv(spec, environment)
		spec()
	end
end

-- The spec, after the `init.spec` of each folder above it, the outermost first.
local function withSetups(script: any, spec: any): { any }
	local specs: { any } = { spec }
	local folder = script.Parent
	while folder do
		local setup = folder:FindFirstChild("init.spec")
		if setup and setup ~= script then
			table.insert(specs, 1, withOnlyHooks(modules.require(nil, nil, setup)))
		end
		folder = folder.Parent
	end
	return specs
end

-- A plan in which each spec is nested in the one before.
local function createPlan(TestEZ: any, specs: { any }): any
	local roots: { any }, path: { string } = {}, {}
	for depth, spec in specs do
		table.insert(path, 1, tostring(depth))
		roots[depth] = {
			method = spec,
			path = table.clone(path),
			pathStringForSorting = string.rep("a", depth),
		}
	end
	return TestEZ.TestPlanner.createPlan(roots, nil, {})
end

local function joinName(prefix: string, phrase: any): string
	return if prefix == "" then tostring(phrase) else `{prefix} {phrase}`
end

return function(TestEZ: any, script: any, spec: any, reporter: session.Reporter)
	local specs = withSetups(script, spec)
	local plan = createPlan(TestEZ, specs)
	local names: { [any]: string } = {}
	local failures: { [any]: string? } = {}

	-- Gives a test or a hook its own limits, and the errors of other threads.
	local function wrapCallback(node: any)
		local callback = node.callback
		function node.callback(...: any)
			for _, name in CALLBACK_GLOBALS do
				(getfenv(callback) :: any)[name] = (getfenv(1) :: any)[name]
			end
			local failure = session.attempt(reporter, callback, ...)
			if node.type == "It" then
				failures[node] = failure
			elseif failure then
				error(failure, 0)
			end
		end
		setfenv(node.callback, setmetatable({}, { __index = getfenv(1) }) :: any)
	end

	-- Names the nodes, and drops the tests that the filter leaves out.
	local function prepare(node: any, depth: number, prefix: string)
		local name = if depth <= #specs then "" else joinName(prefix, node.phrase)
		local kept = {}
		for _, child in node.children :: { any } do
			prepare(child, depth + 1, name)
			if child.type ~= "It" or session.isChosen(reporter, names[child]) then
				table.insert(kept, child)
			end
		end
		names[node], node.children = name, kept
		if node.callback and node.type ~= "Describe" then
			wrapCallback(node)
		end
	end

	local function report(result: any, prefix: string)
		local node = result.planNode
		-- TestEZ adds a node of its own for a hook that raises.
		local name = names[node] or joinName(prefix, node.phrase)
		local messages: { string } = table.clone(result.errors)
		table.insert(messages, 1, failures[node] or "")
		if failures[node] or result.errors[1] then
			reporter.result(name, "failed", table.concat(messages, "\n"))
		elseif node.type == "It" then
			reporter.result(name, if result.status == "Skipped" then "skipped" else "passed", nil)
		end
		for _, child in result.children :: { any } do
			report(child, name)
		end
	end

	prepare(plan, 0, "")
	for _, result in TestEZ.TestRunner.runPlan(plan).children :: { any } do
		report(result, "")
	end
end
