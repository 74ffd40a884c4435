--!strict
-- Players and their teams. Nobody joins by themselves, except a client's own player.

local colors = require("../datatypes/colors")
local instance = require("./instance")
local object = require("../object")
local registry = require("./registry")
local scheduler = require("../scheduler")
local services = require("./services")

type State = instance.State

local player = registry.behavior("Player")
local players = registry.behavior("Players")
local defaultLocalPlayer: any = nil

function player.getters.TeamColor(state: State): any
	return state.values.TeamColor or colors.BrickColor.White()
end

registry.setDefaults("Player", { Neutral = true })

function player.setters.Team(state: State, team: any)
	instance.store(state, "Neutral", team == nil)
	if team then
		instance.store(state, "TeamColor", team.TeamColor)
	end
	instance.store(state, "Team", team)
end

function player.setters.TeamColor(state: State, color: any)
	instance.store(state, "TeamColor", color)
	local found: any = nil
	for _, team in services.game.Teams:GetChildren() :: { any } do
		if not found and team:IsA("Team") and team.TeamColor == color then
			found = team
		end
	end
	instance.store(state, "Team", found)
end

-- Like the first player of a test in Studio.
local function addLocalPlayer(service: State): any
	local state = services.addChild(service, "Player", "Player1")
	state.values.DisplayName, state.values.UserId = "Player1", -1
	for _, className in { "Backpack", "PlayerGui", "PlayerScripts" } do
		services.addChild(state, className, nil)
	end
	return state.object
end

-- What a test has set comes first, on either side.
function players.getters.LocalPlayer(state: State): any
	local set = instance.stored(state, "LocalPlayer")
	if set or not scheduler.isClient() then
		return set
	end
	defaultLocalPlayer = defaultLocalPlayer or addLocalPlayer(state)
	return defaultLocalPlayer
end

-- The property is read-only, so only a test gets here.
function players.setters.LocalPlayer(state: State, value: any)
	instance.store(state, "LocalPlayer", value)
end

local function findPlayers(matches: (any) -> boolean): { any }
	local service = services.game:GetService("Players")
	-- On a client, this adds the local player if it is not there yet.
	local _ = service.LocalPlayer
	local found = {}
	for _, child in service:GetChildren() :: { any } do
		if child:IsA("Player") and matches(child) then
			table.insert(found, child)
		end
	end
	return found
end

function players.methods.GetPlayers(): { any }
	return findPlayers(function()
		return true
	end)
end

function players.methods.GetPlayerFromCharacter(_: any, character: any): any
	if character == nil then
		return nil
	end
	object.expect(character, "Instance")
	return findPlayers(function(one: any)
		return one.Character == character
	end)[1]
end

-- The oldest names of these two.
players.methods.players = players.methods.GetPlayers
players.methods.playerFromCharacter = players.methods.GetPlayerFromCharacter

function players.methods.GetPlayerByUserId(_: any, id: any): any
	local wanted = object.integer(id)
	return findPlayers(function(one: any)
		return instance.stored(instance.stateOf(one), "UserId") == wanted
	end)[1]
end

registry.behavior("Team").methods.GetPlayers = function(team: any): { any }
	return findPlayers(function(one: any)
		return one.Team == team
	end)
end

return nil
