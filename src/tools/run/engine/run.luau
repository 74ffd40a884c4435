--!strict
-- `luaux run`: one script, until no task is left. Returns whether no thread raised.

local host = require("./host")
local modules = require("./modules")
local scheduler = require("./scheduler")
local stacks = require("./stacks")

require("./globals")

return function(file: string, ...: string): boolean
	local hasFailed = false
	function scheduler.report(thread: thread, problem: unknown)
		hasFailed = true
		host.write(true, stacks.describe(thread, problem))
	end
	local main = modules.start(file, ...)
	scheduler.run(function()
		return false
	end)
	local wait = scheduler.waits[main]
	if wait and wait.problem and coroutine.status(main) == "suspended" then
		scheduler.report(main, wait.problem)
	end
	return not hasFailed
end
