--!strict
--!nolint DeprecatedApi
-- Runs a spec with the project's Jest.

local host = require("../host")
local modules = require("../modules")
local session = require("./session")

local STATUSES: { [string]: string } = { passed = "passed", failed = "failed" }

local function escaped(text: string): string
	return (string.gsub(text, "[%^%$%(%)%.%[%]%*%+%?{}|\\]", "\\%0"))
end

-- Jest's own report would repeat ours. It prints all of that from one module.
local function silenceReporter()
	local print = host.globals.print
	host.globals.print = function(...: any)
		if not string.find(debug.info(2, "s") or "", "Writeable") then
			print(...)
		end
	end
end

-- Gives each test its own share of real time, by a hook that is added as the spec requires Jest's globals.
local function timeEachTest(spec: any, reporter: session.Reporter)
	local library = table.clone(host.globals.debug)
	local loadModule = library.loadmodule
	function library.loadmodule(module: any): any
		local chunk = loadModule(module)
		local function withHook(): any
			local environment: any = getfenv(1)
			local requireOfJest = environment.require
			function environment.require(path: any): any
				local required = requireOfJest(path)
				if typeof(path) == "Instance" and path.Name == "JestGlobals" then
					required.beforeEach(function()
						reporter.restartTimer()
					end)
				end
				return required
			end
			return (setfenv(chunk, environment) :: any)()
		end
		return if module == spec then setfenv(withHook, getfenv(chunk)) else chunk
	end
	host.globals.debug = library
end

return function(framework: any, script: any, reporter: session.Reporter)
	timeEachTest(script, reporter)
	silenceReporter()
	local Jest = modules.require(nil, nil, framework)
	local root = script.Parent
	while root and not root:FindFirstChild("jest.config") do
		root = root.Parent
	end
	if not root then
		root = script.Parent
		local config: any = host.globals.Instance.new("ModuleScript", root)
		config.Name, config.Source = "jest.config", "return {}"
	end
	local path, folder = script.Name, script.Parent
	while folder ~= root do
		path, folder = `{folder.Name}/{path}`, folder.Parent
	end
	local options = {
		ci = true,
		testMatch = { "**/*" },
		testPathPattern = `^{escaped(root.Name)}/{escaped(path)}$`,
		testNamePattern = if reporter.filter == "" then nil else escaped(reporter.filter),
	}
	local status, outcome = Jest.runCLI(root, options, { root }):awaitStatus()
	if status ~= "Resolved" then
		error(if type(outcome) == "table" then outcome.message or tostring(outcome) else outcome, 0)
	end
	for _, file in outcome.results.testResults :: { any } do
		if file.testExecError then
			reporter.result(
				"",
				"failed",
				file.testExecError.stack or file.testExecError.message or file.failureMessage
			)
		end
		for _, test in file.testResults :: { any } do
			if STATUSES[test.status] or session.isChosen(reporter, test.fullName) then
				local message = if test.status == "failed"
					then table.concat(test.failureMessages, "\n")
					else nil
				reporter.result(test.fullName, STATUSES[test.status] or "skipped", message)
			end
		end
	end
end
