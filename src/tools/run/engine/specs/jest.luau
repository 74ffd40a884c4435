--!strict
--!nolint DeprecatedApi
-- Runs a spec with the project's Jest.

local host = require("../host")
local modules = require("../modules")
local scheduler = require("../scheduler")
local session = require("./session")
local stacks = require("../stacks")

-- What Jest does not know of a test.
type Observed = {
	-- The errors of other threads, and of running out of real time.
	failure: string?,
	-- The stack of where it was still waiting when it ended.
	waitingAt: string?,
}

local function escapeRegex(text: string): string
	return (string.gsub(text, "[%^%$%(%)%.%[%]%*%+%?{}|\\]", "\\%0"))
end

-- Jest's own report would repeat ours. It prints all of that from one module.
local function silenceReporter()
	local print = host.globals.print
	function host.globals.print(...: any)
		if not string.find(debug.info(2, "s") or "", "Writeable") then
			print(...)
		end
	end
end

-- The stack of the thread that last began to wait, of those that are in the spec's file.
local function findWaitingStack(chunkName: string, notBefore: number): string?
	local found: string?, latest = nil, notBefore
	for thread, wait: any in scheduler.waits do
		local stack = table.concat(stacks.framesOf(thread), "\n")
		if wait.since >= latest and string.find(stack, `at {chunkName}:`, 1, true) then
			found, latest = stack, wait.since
		end
	end
	return found
end

-- Makes each test a step of the session. Appends to `observed` for each test's full name.
local function addHooks(globals: any, chunkName: string, reporter: session.Reporter, observed: any)
	local startedAt: number? = nil
	globals.beforeEach(function()
		startedAt = scheduler.now()
		session.begin(reporter)
	end)
	globals.afterEach(function()
		if startedAt then
			local name = globals.expect.getState().currentTestName
			local waitingAt = findWaitingStack(chunkName, startedAt)
			startedAt = nil
			observed[name] = observed[name] or {}
			table.insert(
				observed[name],
				{ waitingAt = waitingAt, failure = session.finish(reporter) }
			)
		end
	end)
end

-- Jest loads the spec with `debug.loadmodule`, and gives it a `require` of its own. This wraps that
-- `require`, to call `onGlobals` with Jest's globals, and to let `@luaux/test` through.
local function interceptRequires(spec: any, onGlobals: (globals: any, chunkName: string) -> ())
	local library = table.clone(host.globals.debug)
	local loadModule = library.loadmodule
	host.globals.debug = library

	function library.loadmodule(module: any): any
		local chunk = loadModule(module)
		if module ~= spec then
			return chunk
		end
		local function runSpec(): any
			local environment: any = getfenv(1)
			local jestRequire, hasGlobals = environment.require, false
			function environment.require(target: any): any
				if target == modules.TEST_LIBRARY then
					return modules.require(nil, nil, target)
				elseif type(target) == "string" then
					-- Jest's refusal of a string does not say where the string is.
					local succeeded, value = pcall(jestRequire, target)
					return if succeeded then value else error(tostring(value), 2)
				end
				local value = jestRequire(target)
				local name = string.lower(tostring(target))
				if not hasGlobals and string.match(name, "^jest%-?globals$") then
					hasGlobals = true
					onGlobals(value, (debug.info :: any)(chunk, "s"))
				end
				return value
			end
			return (setfenv(chunk, environment) :: any)()
		end
		return setfenv(runSpec, getfenv(chunk))
	end
end

-- The nearest folder with a `jest.config`. If there is none, the spec's folder gets an empty one.
local function findRoot(script: any): any
	local folder = script.Parent
	while folder do
		if folder:FindFirstChild("jest.config") then
			return folder
		end
		folder = folder.Parent
	end
	local config: any = host.globals.Instance.new("ModuleScript", script.Parent)
	config.Name, config.Source = "jest.config", "return {}"
	return script.Parent
end

local function optionsFor(script: any, root: any, filter: string): any
	local path, folder = script.Name, script.Parent
	while folder ~= root do
		path, folder = `{folder.Name}/{path}`, folder.Parent
	end
	return {
		ci = true,
		testMatch = { "**/*" },
		testPathPattern = `^{escapeRegex(root.Name)}/{escapeRegex(path)}$`,
		testNamePattern = if filter == "" then nil else escapeRegex(filter),
	}
end

local function reportTest(test: any, observed: { Observed }, reporter: session.Reporter)
	local name: string, status: string = test.fullName, test.status
	if status ~= "passed" and status ~= "failed" then
		if session.isChosen(reporter, name) then
			reporter.result(name, "skipped", nil)
		end
		return
	end
	local own: any = table.remove(observed, 1) or {}
	local message = table.concat(test.failureMessages, "\n")
	if own.waitingAt and string.find(message, "Exceeded timeout", 1, true) then
		message ..= `\n{own.waitingAt}`
	end
	-- If the test ran out of real time, Jest's message already says so.
	local firstLine = string.split(own.failure or "", "\n")[1]
	if not string.find(message, firstLine, 1, true) then
		message ..= `\n{own.failure}`
	end
	local hasFailed = status == "failed" or own.failure ~= nil
	reporter.result(name, if hasFailed then "failed" else "passed", message)
end

return function(framework: any, script: any, reporter: session.Reporter)
	local observed: { [string]: { Observed } } = {}
	interceptRequires(script, function(globals: any, chunkName: string)
		addHooks(globals, chunkName, reporter, observed)
	end)
	silenceReporter()
	local Jest, root = modules.require(nil, nil, framework), findRoot(script)
	local options = optionsFor(script, root, reporter.filter)
	local status, outcome = Jest.runCLI(root, options, { root }):awaitStatus()
	if status ~= "Resolved" then
		error(if type(outcome) == "table" then outcome.message or tostring(outcome) else outcome, 0)
	end
	for _, file in outcome.results.testResults :: { any } do
		local problem = file.testExecError
		if problem then
			reporter.result("", "failed", problem.stack or problem.message or file.failureMessage)
		end
		for _, test in file.testResults :: { any } do
			reportTest(test, observed[test.fullName] or {}, reporter)
		end
	end
	-- An error must not be lost because Jest gave its test two names.
	for name, leftOver in observed do
		for _, own in leftOver do
			if own.failure then
				reporter.result(name, "failed", own.failure)
			end
		end
	end
end
