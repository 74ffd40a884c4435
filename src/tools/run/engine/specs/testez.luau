--!strict
--!nolint DeprecatedApi
-- Runs a spec with the project's TestEZ.

local modules = require("../modules")
local session = require("./session")

local HOOKS = { "beforeAll", "afterAll", "beforeEach", "afterEach", "expect" }

-- An `init.spec` sets things up for every spec below it. Its own tests run when it is the spec.
local function onlyHooks(spec: any): () -> ()
	return function()
		local given: any = getfenv(1)
		local environment: any = setmetatable({}, { __index = getfenv(spec) })
		for name: any in next, given do
			environment[name] = if table.find(HOOKS, name)
				then given[name]
				elseif name ~= "script" then function() end
				else nil
		end
		setfenv(spec, environment)
		spec()
	end
end

return function(TestEZ: any, script: any, spec: any, reporter: session.Reporter)
	local specs: { any }, folder = { spec }, script.Parent
	while folder do
		local setup = folder:FindFirstChild("init.spec")
		if setup and setup ~= script then
			table.insert(specs, 1, onlyHooks(modules.require(nil, nil, setup)))
		end
		folder = folder.Parent
	end
	-- Each stands inside the one before.
	local roots, path = {}, {}
	for depth, method in specs do
		table.insert(path, 1, tostring(depth))
		roots[depth] = {
			method = method,
			path = table.clone(path),
			pathStringForSorting = string.rep("a", depth),
		}
	end
	local plan = TestEZ.TestPlanner.createPlan(roots, nil, {})

	local names: { [any]: string }, failures: { [any]: string? } = {}, {}
	local function prepare(node: any, depth: number, prefix: string)
		local name = if depth <= #specs
			then ""
			elseif prefix == "" then tostring(node.phrase)
			else `{prefix} {node.phrase}`
		local kept, test = {}, node.callback
		names[node] = name
		for _, child in node.children :: { any } do
			prepare(child, depth + 1, name)
			if child.type ~= "It" or session.isChosen(reporter, names[child]) then
				table.insert(kept, child)
			end
		end
		node.children = kept
		if node.type == "It" and test then
			-- TestEZ gives a test its `expect` through the environment of the function that it calls.
			node.callback = function(...: any)
				local environment: any = getfenv(test)
				for _, key in { "expect", "fail" } do
					environment[key] = (getfenv(1) :: any)[key]
				end
				local arguments = table.pack(...)
				failures[node] = session.complete(reporter, function()
					(test :: any)(table.unpack(arguments, 1, arguments.n))
				end)
			end
			setfenv(node.callback, setmetatable({}, { __index = getfenv(1) }) :: any)
		end
	end
	prepare(plan, 0, "")

	local function report(result: any, prefix: string)
		local node = result.planNode
		-- TestEZ adds a node of its own for a hook that raises.
		local name = names[node]
			or if prefix == "" then tostring(node.phrase) else `{prefix} {node.phrase}`
		local failure = if result.errors[1]
			then table.concat(result.errors, "\n")
			else failures[node]
		if failure or node.type == "It" then
			local status = if failure
				then "failed"
				elseif result.status == "Skipped" then "skipped"
				else "passed"
			reporter.result(name, status, failure)
		end
		for _, child in result.children :: { any } do
			report(child, name)
		end
	end
	for _, result in TestEZ.TestRunner.runPlan(plan).children :: { any } do
		report(result, "")
	end
end
