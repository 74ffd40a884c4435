--!strict
-- `luaux test`: runs one spec file, by its own table of functions or by the project's framework.

local instance = require("../classes/instance")
local modules = require("../modules")
local session = require("./session")

require("../globals")

type Frameworks = { usesJest: boolean, jest: number?, testez: number? }

local function runTable(reporter: session.Reporter, tests: any)
	local function lineOf(name: any): number
		return if type(tests[name]) == "function"
			then (debug.info :: any)(tests[name], "l")
			else math.huge
	end
	local names: { any } = {}
	for name: any in next, tests do
		table.insert(names, name)
	end
	table.sort(names, function(one: any, other: any): boolean
		return if lineOf(one) == lineOf(other)
			then tostring(one) < tostring(other)
			else lineOf(one) < lineOf(other)
	end)
	for _, key in names do
		local name = tostring(key)
		if type(tests[key]) ~= "function" then
			reporter.result(
				name,
				"failed",
				`a test is a function, and this is a {typeof(tests[key])}`
			)
		elseif session.isChosen(reporter, name) then
			local failure = session.complete(reporter, tests[key])
			reporter.result(name, if failure then "failed" else "passed", failure)
		end
	end
end

local function missing(name: string): string
	return `this spec is for {name}, which is not in the game or among its packages; install it`
end

return function(file: string, reporter: session.Reporter, frameworks: Frameworks)
	local script, spec: any, failure: string? = modules.scriptOf(file), nil, nil
	local function framework(node: number): any
		return modules.require(nil, nil, instance.ofNode(node).object)
	end
	if frameworks.usesJest then
		failure = if not frameworks.jest
			then missing("Jest")
			else session.complete(reporter, function()
				require("./jest")(
					instance.ofNode(frameworks.jest :: number).object,
					script,
					reporter
				)
			end)
	else
		failure = session.complete(reporter, function()
			spec = modules.require(nil, nil, script)
		end)
	end
	if failure or frameworks.usesJest then
		spec = nil
	elseif
		type(spec) == "function"
		and not frameworks.testez
		and (debug.info :: any)(spec, "a") > 0
	then
		failure =
			"this spec takes an argument, so it is for a runner of the project's own; start that with `luaux run`"
	elseif type(spec) == "function" then
		failure = if not frameworks.testez
			then missing("TestEZ")
			else session.complete(reporter, function()
				require("./testez")(framework(frameworks.testez :: number), script, spec, reporter)
			end)
	elseif type(spec) == "table" and next(spec :: any) ~= nil then
		runTable(reporter, spec)
	else
		failure = "a spec returns a table of functions, or a function for TestEZ"
	end
	if failure then
		reporter.result("", "failed", failure)
	end
end
