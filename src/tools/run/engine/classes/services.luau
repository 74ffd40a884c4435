--!strict
-- `game`, and the services that do something here.

local enums = require("../datatypes/enums")
local host = require("../host")
local instance = require("./instance")
local object = require("../object")
local readStored = require("../datatypes/stored")
local registry = require("./registry")
local scheduler = require("../scheduler")
local signal = require("../signal")

require("./tree")

type State = instance.State

-- The services that exist before `GetService`, so that a script can write `game.Players`.
local EVERYDAY_SERVICES = "Workspace Players Lighting ReplicatedFirst ReplicatedStorage \z
	ServerScriptService ServerStorage StarterGui StarterPack StarterPlayer SoundService Teams \z
	Chat TextChatService MaterialService Debris CollectionService HttpService TestService"
-- In their order, the events of a frame that come before its timers. `Heartbeat` comes after.
local EARLY_FRAME_EVENTS =
	{ "PreRender", "RenderStepped", "PreAnimation", "PreSimulation", "Stepped", "PostSimulation" }
local MAX_DEBRIS = 1000
local DEFAULT_DEBRIS_LIFETIME = 10

local root = instance.ofNode(0)
local game: any = root.object

-- Fires no event, as if the child had always been there.
local function addChild(parent: State, className: string, name: string?): State
	local child = instance.create(registry.class(className) :: registry.Class, name)
	child.parent = parent
	table.insert(instance.children(parent), child)
	return child
end

local function findOrAddChild(parent: State, className: string, name: string?): State
	for _, child in instance.children(parent) do
		if child.class.name == className then
			return child
		end
	end
	return addChild(parent, className, name)
end

for _, name in string.split(EVERYDAY_SERVICES, " ") do
	findOrAddChild(root, name, nil)
end
local runService = findOrAddChild(root, "RunService", "Run Service")
local workspace = findOrAddChild(root, "Workspace", nil)

local dataModel = registry.behavior("DataModel")

function dataModel.methods.FindService(self: any, name: string): any
	local class = registry.class(object.expect(name, "string"))
	if not class or not class.isService then
		object.fail(`'{name}' is not a valid Service name`)
	end
	return self:FindFirstChildOfClass(name)
end

function dataModel.methods.GetService(self: any, name: string): any
	local found = self:FindService(name)
	if found then
		return found
	elseif not (registry.class(name) :: registry.Class).hasMembers then
		object.fail(`The current thread cannot access '{name}'`)
	end
	return addChild(root, name, nil).object
end

-- The oldest name of `GetService`.
dataModel.methods.service = dataModel.methods.GetService

function dataModel.methods.IsLoaded(): boolean
	return true
end

-- The game is never closed, so the function is never called.
function dataModel.methods.BindToClose(_: any, work: any)
	object.expect(work, "function")
end

function dataModel.getters.Workspace(): any
	return workspace.object
end

function dataModel.getters.RunService(): any
	return runService.object
end

function dataModel.getters.lighting(): any
	return game:GetService("Lighting")
end

local world = registry.behavior("Workspace")

function world.getters.Terrain(): any
	return findOrAddChild(workspace, "Terrain", nil).object
end

function world.getters.CurrentCamera(): any
	local camera = instance.stored(workspace, "CurrentCamera")
	return camera or findOrAddChild(workspace, "Camera", nil).object
end

world.getters.DistributedGameTime = scheduler.now

function world.methods.GetServerTimeNow(): number
	return host.startedAt + scheduler.readClock()
end

local terrain = registry.behavior("Terrain").methods
local changedColors: { [string]: any } = {}

function terrain.GetMaterialColor(self: any, material: any): any
	local name = enums.item("Material", material).Name
	local node = instance.stateOf(self).node
	local written: any = node and node.properties.MaterialColors or {}
	local initial = (written.MaterialColors or written)[name]
		or host.terrainColors().MaterialColors[name]
		or object.fail(`{name} is not a terrain material`)
	return changedColors[name] or readStored(initial, "Color3uint8", false)
end

function terrain.SetMaterialColor(self: any, material: any, color: any)
	-- This raises for a material that terrain does not have.
	terrain.GetMaterialColor(self, material)
	changedColors[enums.item("Material", material).Name] = object.expect(color, "Color3")
end

-- No script can read this property, so it is only in the project's files.
local signalBehavior: any = workspace.node and workspace.node.properties.SignalBehavior
if signalBehavior then
	signal.isDeferred = readStored(signalBehavior, "SignalBehavior", true).Name == "Deferred"
end

local running = registry.behavior("RunService").methods

running.IsClient = scheduler.isClient

function running.IsServer(): boolean
	return not scheduler.isClient()
end

for name, answer in { IsStudio = true, IsRunning = true, IsRunMode = false } :: any do
	running[name] = function(): boolean
		return answer
	end
end

for _, name in { "PreRender", "RenderStepped" } do
	runService.signals[name] = signal.new(name, true)
end

function scheduler.needsFrames(): boolean
	for _, event in runService.signals do
		if signal.hasListeners(event) then
			return true
		end
	end
	return false
end

function scheduler.startFrame(elapsed: number)
	for _, name in EARLY_FRAME_EVENTS do
		local event = runService.signals[name]
		if event and name == "Stepped" then
			signal.fire(event, scheduler.now(), elapsed)
		elseif event then
			signal.fire(event, elapsed)
		end
	end
end

function scheduler.endFrame(elapsed: number)
	instance.fire(runService, "Heartbeat", elapsed)
end

local debris: { any } = {}

registry.behavior("Debris").methods.AddItem = function(_: any, item: any, lifetime: number?)
	local seconds = object.number(lifetime, DEFAULT_DEBRIS_LIFETIME)
	table.insert(debris, object.expect(item, "Instance"))
	if #debris > MAX_DEBRIS then
		(table.remove(debris, 1) :: any):Destroy()
	end
	local function destroy()
		local index = table.find(debris, item)
		if index then
			table.remove(debris, index)
		end
		item:Destroy()
	end
	-- The thread has no owner, so that it outlives the script that called.
	scheduler.task.delay(seconds, scheduler.create(destroy, nil))
end

for name, isWarning in { Message = false, Error = true } :: any do
	registry.behavior("TestService").methods[name] = function(_: any, text: string)
		host.write(isWarning, `TestService: {text}`)
	end
end

return { game = game, workspace = workspace.object, addChild = addChild }
