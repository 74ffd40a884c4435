--!strict
-- Properties that are views of another, and where parts and models are. Nothing moves them but scripts: there is no physics.

local cframe = require("../datatypes/cframe")
local colors = require("../datatypes/colors")
local instance = require("./instance")
local object = require("../object")
local registry = require("./registry")

type State = instance.State

local CFrame = cframe.CFrame
local DEGREES = 180 / math.pi

-- Makes `name` a view of the property `whole`.
local function view(className: string, name: string, whole: string, read: (any) -> any, write: (any, any) -> any)
	local behavior = registry.behavior(className)
	behavior.getters[name] = function(state: State): any
		return read(state.object[whole])
	end
	behavior.setters[name] = function(state: State, value: any)
		state.object[whole] = write(state.object[whole], value)
	end
	local setWhole = behavior.setters[whole]
	behavior.setters[whole] = function(state: State, value: any)
		local old = state.object[name]
		if setWhole then
			(setWhole :: any)(state, value)
		else
			instance.store(state, whole, value)
		end
		if old ~= state.object[name] then
			instance.announce(state, name)
		end
	end
end

local function angles(className: string, name: string, order: string)
	view(className, name, "CFrame", function(frame: any): any
		-- Roblox rounds to a thousandth of a degree.
		local scaled = vector.create(frame:ToEulerAngles(order)) * DEGREES * 1000
		return vector.floor(scaled + vector.one / 2) / 1000
	end, function(frame: any, degrees: any): any
		local radians = degrees / DEGREES
		return CFrame.fromEulerAngles(radians.x, radians.y, radians.z, order) + frame.Position
	end)
end

for _, className in { "BasePart", "Attachment" } do
	view(className, "Position", "CFrame", function(frame: any): any
		return frame.Position
	end, function(frame: any, position: any): any
		return frame.Rotation + position
	end)
	angles(className, "Orientation", "YXZ")
end
angles("BasePart", "Rotation", "XYZ")
view("BasePart", "BrickColor", "Color", colors.BrickColor.new, function(_: any, brick: any): any
	return brick.Color
end)

view("BaseScript", "Enabled", "Disabled", function(isDisabled: any): any
	return not isDisabled
end, function(_: any, isEnabled: any): any
	return not isEnabled
end)

view("GuiObject", "Transparency", "BackgroundTransparency", function(value: any): any
	return value
end, function(_: any, value: any): any
	return value
end)

local part, model, attachment = registry.behavior("BasePart"), registry.behavior("Model"), registry.behavior("Attachment")

registry.setDefault("BasePart", { "AssemblyLinearVelocity", "AssemblyAngularVelocity" }, vector.zero)
registry.setDefault("WeldConstraint", { "Enabled" }, true)

function attachment.getters.WorldCFrame(state: State): any
	local parent = state.object.Parent
	return if parent and parent:IsA("BasePart") then parent.CFrame * state.object.CFrame else state.object.CFrame
end

function attachment.getters.WorldPosition(state: State): any
	return state.object.WorldCFrame.Position
end

function attachment.setters.WorldCFrame(state: State, frame: any)
	state.object.CFrame *= state.object.WorldCFrame:Inverse() * frame
end

function attachment.setters.WorldPosition(state: State, position: any)
	state.object.WorldCFrame += position - state.object.WorldPosition
end

function part.methods.GetPivot(self: any): any
	return self.CFrame * self.PivotOffset
end

function part.methods.PivotTo(self: any, target: any)
	local move = object.expect(target, "CFrame") * self:GetPivot():Inverse()
	for _, moved in { self, table.unpack(self:GetDescendants()) } :: { any } do
		if moved:IsA("BasePart") then
			moved.CFrame = move * moved.CFrame
		end
	end
end

function model.methods.GetPivot(self: any): any
	return if self.PrimaryPart then (self.PrimaryPart :: any):GetPivot() else object.fail("luaux run knows a model's pivot only from its PrimaryPart")
end

model.methods.PivotTo = part.methods.PivotTo

return nil
