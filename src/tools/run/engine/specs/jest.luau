--!strict
-- Runs a spec with the project's Jest.

local host = require("../host")
local session = require("./session")

local STATUSES: { [string]: string } = { passed = "passed", failed = "failed" }

local function escaped(text: string): string
	return (string.gsub(text, "[%^%$%(%)%.%[%]%*%+%?{}|\\]", "\\%0"))
end

return function(Jest: any, script: any, reporter: session.Reporter)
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
		reporters = {},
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
			reporter.result("", "failed", file.testExecError.stack or file.testExecError.message or file.failureMessage)
		end
		for _, test in file.testResults :: { any } do
			if STATUSES[test.status] or session.isChosen(reporter, test.fullName) then
				local message = if test.status == "failed" then table.concat(test.failureMessages, "\n") else nil
				reporter.result(test.fullName, STATUSES[test.status] or "skipped", message)
			end
		end
	end
end
