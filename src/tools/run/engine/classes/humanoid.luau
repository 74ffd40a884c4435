--!strict
-- A humanoid's health and death, and the players that humanoids belong to.

local instance = require("./instance")
local object = require("../object")
local registry = require("./registry")
local scheduler = require("../scheduler")

type State = instance.State

local humanoid, players = registry.behavior("Humanoid"), registry.behavior("Players")
local dead: { [State]: boolean } = setmetatable({}, { __mode = "k" }) :: any

registry.setDefault("Humanoid", { "Jump", "Sit", "PlatformStand" }, false)
registry.setDefault(
	"Humanoid",
	{ "CameraOffset", "MoveDirection", "TargetPoint", "WalkToPoint" },
	vector.zero
)

function humanoid.getters.Health(state: State): number
	local properties: any = if state.node then state.node.properties else {}
	local written = properties.Health or properties.Health_XML
	local initial = if type(written) == "table" then (written :: any).Float32 else written or 100
	state.values.Health = state.values.Health or math.min(initial, state.object.MaxHealth)
	return state.values.Health
end

local function die(state: State)
	dead[state] = true
	if state.signals.Died and not state.object:FindFirstAncestorOfClass("Workspace") then
		scheduler.warn(
			"in Roblox, Died fires only for a Humanoid that is in Workspace; put this one there"
		)
	end
	instance.fire(state, "Died")
end

function humanoid.setters.Health(state: State, wanted: number)
	local old, most = state.object.Health, state.object.MaxHealth
	local health = if dead[state] then 0 else math.clamp(wanted, 0, math.max(most, 0))
	if health ~= old then
		state.values.Health = health
		instance.announce(state, "Health")
		instance.fire(state, "HealthChanged", health)
	end
	if state.object.Health == 0 and not dead[state] then
		die(state)
	end
end

function humanoid.setters.MaxHealth(state: State, most: number)
	local _ = state.object.Health -- Its first value is held to the old limit.
	instance.store(state, "MaxHealth", most)
	state.object.Health = state.object.Health
end

function humanoid.getters.RootPart(state: State): any
	return state.parent and state.parent.object:FindFirstChild("HumanoidRootPart")
end

function humanoid.methods.TakeDamage(self: any, amount: number)
	local guard = self.RootPart and self.RootPart:FindFirstChildOfClass("ForceField")
	local ancestor = self.Parent
	while ancestor and not ancestor:IsA("Workspace") and not guard do
		guard, ancestor = ancestor:FindFirstChildOfClass("ForceField"), ancestor.Parent
	end
	self.Health -= if guard then 0 else object.number(amount)
end

function players.methods.GetPlayers(self: any): { any }
	local all = {}
	for _, child in self:GetChildren() :: { any } do
		if child:IsA("Player") then
			table.insert(all, child)
		end
	end
	return all
end

for method, property in
	{ GetPlayerFromCharacter = "Character", GetPlayerByUserId = "UserId" } :: any
do
	players.methods[method] = function(self: any, wanted: any): any
		for _, player in self:GetPlayers() :: { any } do
			if wanted ~= nil and player[property] == wanted then
				return player
			end
		end
		return nil
	end
end

players.methods.getPlayerFromCharacter, players.methods.getPlayers =
	players.methods.GetPlayerFromCharacter, players.methods.GetPlayers

return nil
