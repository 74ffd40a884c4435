--!strict
-- `luaux test`: runs one spec file, as a table of functions or with the project's framework.

local instance = require("../classes/instance")
local modules = require("../modules")
local session = require("./session")

require("../globals")

-- `jest` and `testez` are the nodes of the frameworks' modules, if the project has them.
type Frameworks = { usesJest: boolean, jest: number?, testez: number? }

local info: any = debug.info

local function keysInWrittenOrder(tests: any): { any }
	local keys: { any } = {}
	local lines: { [any]: number } = {}
	for key: any, test: any in next, tests do
		table.insert(keys, key)
		lines[key] = if type(test) == "function" then info(test, "l") else math.huge
	end
	table.sort(keys, function(one: any, other: any): boolean
		if lines[one] == lines[other] then
			return tostring(one) < tostring(other)
		end
		return lines[one] < lines[other]
	end)
	return keys
end

local function runTable(reporter: session.Reporter, tests: any)
	for _, key in keysInWrittenOrder(tests) do
		local name, test = tostring(key), tests[key]
		if type(test) ~= "function" then
			reporter.result(name, "failed", `a test is a function, and this is a {typeof(test)}`)
		elseif session.isChosen(reporter, name) then
			-- A test that was written with a colon gets its table.
			local failure = session.complete(reporter, function()
				if info(test, "a") > 0 then
					(test :: any)(tests)
				else
					(test :: any)()
				end
			end)
			reporter.result(name, if failure then "failed" else "passed", failure)
		end
	end
end

local function notInstalled(name: string): string
	return `this spec is for {name}, which is not in the game or among its packages; install it`
end

-- Returns why the file as a whole has failed, if it has.
local function runFile(script: any, reporter: session.Reporter, frameworks: Frameworks): string?
	local function load(node: number?): any
		return modules.require(nil, nil, instance.ofNode(node :: number).object)
	end
	if frameworks.usesJest then
		if not frameworks.jest then
			return notInstalled("Jest")
		end
		return session.complete(reporter, function()
			require("./jest")(instance.ofNode(frameworks.jest :: number).object, script, reporter)
		end)
	end

	local spec: any = nil
	local failure = session.complete(reporter, function()
		spec = modules.require(nil, nil, script)
	end)
	if failure then
		return failure
	elseif type(spec) == "table" and next(spec :: any) ~= nil then
		runTable(reporter, spec)
		return nil
	elseif type(spec) ~= "function" then
		return "a spec returns a table of functions, or a function for TestEZ"
	elseif frameworks.testez then
		return session.complete(reporter, function()
			require("./testez")(load(frameworks.testez), script, spec, reporter)
		end)
	elseif info(spec, "a") > 0 then
		return "this spec takes an argument, so it is for a runner of the project's own; \z
			start that with `luaux run`"
	end
	return notInstalled("TestEZ")
end

return function(file: string, reporter: session.Reporter, frameworks: Frameworks)
	local failure = runFile(modules.scriptOf(file), reporter, frameworks)
	if failure then
		reporter.result("", "failed", failure)
	end
end
