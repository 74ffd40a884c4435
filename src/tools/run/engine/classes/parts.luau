--!strict
-- Where parts, models and attachments are. Only scripts move them, as there is no physics.

local cframe = require("../datatypes/cframe")
local instance = require("./instance")
local object = require("../object")
local readStored = require("../datatypes/stored")
local registry = require("./registry")
local tree = require("./tree")

type State = instance.State

local attachment = registry.behavior("Attachment")
local model = registry.behavior("Model")
local part = registry.behavior("BasePart")

function attachment.getters.WorldCFrame(state: State): any
	local parent, own = state.parent, state.object.CFrame
	if parent and parent.class.isA.BasePart then
		return parent.object.CFrame * own
	elseif parent and parent.class.isA.Attachment then
		return parent.object.WorldCFrame * own
	end
	return own
end

function attachment.setters.WorldCFrame(state: State, frame: any)
	state.object.CFrame *= state.object.WorldCFrame:Inverse() * frame
end

function attachment.getters.WorldPosition(state: State): any
	return state.object.WorldCFrame.Position
end

function attachment.setters.WorldPosition(state: State, to: any)
	state.object.WorldCFrame += to - state.object.WorldPosition
end

function part.methods.GetPivot(self: any): any
	return self.CFrame * self.PivotOffset
end

function model.getters.PrimaryPart(state: State): any
	local primary = instance.stored(state, "PrimaryPart")
	return if primary and instance.stateOf(primary).isDestroyed then nil else primary
end

-- A model file stores the pivot under this name.
local function loadWorldPivot(state: State)
	local saved: any = state.node and state.node.properties.WorldPivotData
	if state.values.WorldPivot == nil and saved and saved.OptionalCFrame then
		state.values.WorldPivot = readStored(saved, "CFrame", false)
	end
end

-- The middle of the box around the model's parts, along the world's axes.
local function boundingBoxCenter(state: State): vector
	local low, high = vector.one * math.huge, vector.one * -math.huge
	for _, descendant in tree.descendants(state) do
		if descendant.class.isA.BasePart then
			local frame, half = descendant.object.CFrame, descendant.object.Size / 2
			local reach = vector.abs(frame.XVector) * half.x
				+ vector.abs(frame.YVector) * half.y
				+ vector.abs(frame.ZVector) * half.z
			low = vector.min(low, frame.Position - reach)
			high = vector.max(high, frame.Position + reach)
		end
	end
	return if low.x == math.huge then vector.zero else (low + high) / 2
end

function model.getters.WorldPivot(state: State): any
	loadWorldPivot(state)
	return state.values.WorldPivot or cframe.CFrame.new(boundingBoxCenter(state))
end

function model.methods.GetPivot(self: any): any
	return if self.PrimaryPart then (self.PrimaryPart :: any):GetPivot() else self.WorldPivot
end

function part.methods.PivotTo(self: any, target: any)
	local move = object.expect(target, "CFrame") * self:GetPivot():Inverse()
	local moved = tree.descendants(instance.stateOf(self))
	table.insert(moved, 1, instance.stateOf(self))
	-- A model comes before its parts, so its pivot is read while they are still in place.
	for _, state in moved do
		if state.class.isA.Model then
			instance.store(state, "WorldPivot", move * state.object.WorldPivot)
		elseif state.class.isA.BasePart then
			-- Roblox fires no signal for `Position` or `Orientation` here.
			instance.store(state, "CFrame", move * state.object.CFrame)
		end
	end
end

model.methods.PivotTo = part.methods.PivotTo

return nil
