--!strict
-- A humanoid's health and death.

local instance = require("./instance")
local object = require("../object")
local readStored = require("../datatypes/stored")
local registry = require("./registry")
local scheduler = require("../scheduler")

type State = instance.State

local DEFAULT_HEALTH = 100

local humanoid = registry.behavior("Humanoid")
local dead: { [State]: boolean } = setmetatable({}, { __mode = "k" }) :: any

registry.setDefaults("Humanoid", {
	CameraOffset = vector.zero,
	Jump = false,
	MoveDirection = vector.zero,
	PlatformStand = false,
	Sit = false,
	TargetPoint = vector.zero,
	WalkToPoint = vector.zero,
})

local function healthOf(state: State): number
	if state.values.Health == nil then
		local properties: any = if state.node then state.node.properties else {}
		local written = properties.Health or properties.Health_XML or DEFAULT_HEALTH
		local initial = object.float(readStored(written, "Float32", false))
		state.values.Health = math.min(initial, object.number(state.object.MaxHealth))
	end
	return state.values.Health
end

humanoid.getters.Health = healthOf

local function die(state: State)
	dead[state] = true
	if state.signals.Died and not state.object:FindFirstAncestorOfClass("Workspace") then
		scheduler.warn("in Roblox, Died fires only for a Humanoid in Workspace; put this one there")
	end
	instance.fire(state, "Died")
end

function humanoid.setters.Health(state: State, wanted: number)
	local old, most = healthOf(state), math.max(state.object.MaxHealth, 0)
	local health = if dead[state] then 0 else math.clamp(wanted, 0, most)
	if health ~= old then
		state.values.Health = health
		instance.fireChanged(state, "Health")
		instance.fire(state, "HealthChanged", health)
	end
	-- A handler may have changed the health again.
	if healthOf(state) == 0 and not dead[state] then
		die(state)
	end
end

function humanoid.setters.MaxHealth(state: State, most: number)
	-- Read first, as the initial health depends on the old limit.
	healthOf(state)
	instance.store(state, "MaxHealth", most)
	humanoid.setters.Health(state, healthOf(state))
end

function humanoid.getters.RootPart(state: State): any
	return state.parent and state.parent.object:FindFirstChild("HumanoidRootPart")
end

local function hasForceField(self: any): boolean
	if self.RootPart and self.RootPart:FindFirstChildOfClass("ForceField") then
		return true
	end
	local ancestor = self.Parent
	while ancestor and not ancestor:IsA("Workspace") do
		if ancestor:FindFirstChildOfClass("ForceField") then
			return true
		end
		ancestor = ancestor.Parent
	end
	return false
end

function humanoid.methods.TakeDamage(self: any, amount: number)
	local damage = object.float(amount)
	if not hasForceField(self) then
		self.Health -= damage
	end
end

return nil
