--!strict
-- `game`, and the services that do something here.

local host = require("../host")
local instance = require("./instance")
local object = require("../object")
local registry = require("./registry")
local scheduler = require("../scheduler")
local signal = require("../signal")
local tree = require("./tree")

type State = instance.State

-- Those that a script can name as `game.Name`.
local EVERYDAY =
	"Workspace Players Lighting ReplicatedFirst ReplicatedStorage ServerScriptService ServerStorage StarterGui \z
	StarterPack StarterPlayer SoundService Teams Chat TextChatService MaterialService Debris CollectionService HttpService TestService"
local MAX_DEBRIS = 1000

local root = instance.ofNode(0)
local game: any = root.object

local function child(parent: State, className: string, name: string?): State
	for _, known in instance.children(parent) do
		if known.class.name == className then
			return known
		end
	end
	local made = instance.create(registry.class(className) :: registry.Class, name)
	made.parent = parent
	table.insert(instance.children(parent), made)
	return made
end

for _, name in string.split(EVERYDAY, " ") do
	child(root, name, nil)
end
local workspace = child(root, "Workspace", nil)
local dataModel, world = registry.behavior("DataModel"), registry.behavior("Workspace")

function dataModel.methods.FindService(self: any, name: string): any
	local class = registry.class(object.expect(name, "string"))
	return if class and class.isService
		then self:FindFirstChildOfClass(name)
		else object.fail(`'{name}' is not a valid Service name`)
end

function dataModel.methods.GetService(self: any, name: string): any
	local found, class = self:FindService(name), registry.class(name) :: registry.Class
	if not found and not class.hasMembers then
		object.fail(`The current thread cannot access '{name}'`)
	end
	return found or child(root, name, if name == "RunService" then "Run Service" else nil).object
end

function dataModel.methods.IsLoaded(): boolean
	return true
end

function dataModel.getters.Workspace(): any
	return workspace.object
end

dataModel.getters.workspace = dataModel.getters.Workspace
dataModel.methods.service, dataModel.methods.getService =
	dataModel.methods.GetService, dataModel.methods.GetService

function dataModel.getters.RunService(): any
	return game:GetService("RunService")
end

function world.getters.Terrain(): any
	return child(workspace, "Terrain", nil).object
end

function world.getters.CurrentCamera(): any
	return workspace.values.CurrentCamera or child(workspace, "Camera", nil).object
end

function world.methods.GetServerTimeNow(): number
	return host.startedAt + scheduler.readClock()
end

world.getters.DistributedGameTime = scheduler.now
local behavior: any = workspace.node and workspace.node.properties.SignalBehavior
signal.isDeferred = behavior == "Deferred"
	or type(behavior) == "table" and (behavior :: any).Enum == 2

local runService: any = child(root, "RunService", "Run Service")
for name, answer in
	{
		IsServer = not host.isClient,
		IsClient = host.isClient,
		IsStudio = true,
		IsRunning = true,
		IsRunMode = false,
	} :: any
do
	registry.behavior("RunService").methods[name] = function(): boolean
		return answer
	end
end
local BEFORE_TIMERS =
	{ "PreRender", "RenderStepped", "PreAnimation", "PreSimulation", "Stepped", "PostSimulation" }
for _, name in (if host.isClient then {} else { "PreRender", "RenderStepped" }) :: { any } do
	runService.signals[name] = signal.new(name, `{name} event can only be used from local scripts`)
end

function scheduler.needsFrames(): boolean
	for _, event in runService.signals :: { [string]: any } do
		if signal.hasListeners(event) then
			return true
		end
	end
	return false
end

function scheduler.startFrame(elapsed: number)
	for _, name in BEFORE_TIMERS do
		if name == "Stepped" then
			instance.fire(runService, name, scheduler.now(), elapsed)
		else
			instance.fire(runService, name, elapsed)
		end
	end
end

function scheduler.endFrame(elapsed: number)
	instance.fire(runService, "Heartbeat", elapsed)
end

local debris: { any } = {}
local function addItem(_: any, item: any, lifetime: number?)
	table.insert(debris, object.expect(item, "Instance"))
	if #debris > MAX_DEBRIS then
		(table.remove(debris, 1) :: any):Destroy()
	end
	scheduler.task.delay(object.number(lifetime, 10), function()
		table.remove(debris, table.find(debris, item) or 0)
		item:Destroy()
	end)
end
registry.behavior("Debris").methods.AddItem, registry.behavior("Debris").methods.addItem =
	addItem, addItem

local collection = registry.behavior("CollectionService").methods
for _, name in { "AddTag", "RemoveTag", "HasTag", "GetTags" } do
	collection[name] = function(_: any, tagged: any, tag: string): any
		return object.expect(tagged, "Instance")[name](tagged, tag)
	end
end
for _, event in { "Added", "Removed" } do
	collection[`GetInstance{event}Signal`] = function(self: any, tag: string): any
		return instance.signal(instance.stateOf(self), `{event}({object.expect(tag, "string")})`)
	end
end

function collection.GetTagged(_: any, tag: string): { any }
	local found = {}
	for _, state in tree.family(root, {}) do
		if table.find(state.tags, object.expect(tag, "string")) then
			table.insert(found, state.object)
		end
	end
	return found
end

local testService = registry.behavior("TestService").methods
for name, isWarning in { Message = false, Error = true } :: any do
	testService[name] = function(_: any, text: string)
		host.write(isWarning, `TestService: {text}`)
	end
end

return { game = game, workspace = workspace.object }
