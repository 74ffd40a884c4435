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
	end, math.huge)
	local awaited = scheduler.waitsFor[main]
	if awaited and coroutine.status(main) == "suspended" then
		scheduler.report(main, awaited)
	end
	return not hasFailed
end
