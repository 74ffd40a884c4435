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
local function view(
	className: string,
	name: string,
	whole: string,
	read: (any) -> any,
	write: (any, any) -> any
)
	local behavior = registry.behavior(className)
	behavior.views[name] = whole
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

local function position(className: string, name: string, whole: string)
	view(className, name, whole, function(frame: any): any
		return frame.Position
	end, function(frame: any, to: any): any
		return frame.Rotation + to
	end)
end

-- A direction can be read. How Roblox turns the frame when one is set is not documented.
local function direction(className: string, name: string, whole: string, axis: string)
	view(className, name, whole, function(frame: any): any
		return frame[axis]
	end, object.lacking(`setting {className}.{name}`) :: any)
end

position("Tool", "GripPos", "Grip")
direction("Tool", "GripForward", "Grip", "LookVector")
direction("Tool", "GripRight", "Grip", "RightVector")
direction("Tool", "GripUp", "Grip", "UpVector")
direction("Attachment", "Axis", "CFrame", "RightVector")
direction("Attachment", "SecondaryAxis", "CFrame", "UpVector")

view("Lighting", "ClockTime", "TimeOfDay", function(time: any): any
	local parts: any = string.split(time, ":")
	return object.float(
		object.number(parts[1])
			+ object.number(parts[2], 0) / 60
			+ object.number(parts[3], 0) / 3600
	)
end, function(_: any, hours: any): any
	local seconds = math.round(hours * 3600) % (24 * 3600)
	return string.format("%02d:%02d:%02d", seconds // 3600, seconds // 60 % 60, seconds % 60)
end)

for _, className in { "BasePart", "Attachment" } do
	position(className, "Position", "CFrame")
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

local part, model, attachment =
	registry.behavior("BasePart"), registry.behavior("Model"), registry.behavior("Attachment")

registry.setDefault(
	"BasePart",
	{ "AssemblyLinearVelocity", "AssemblyAngularVelocity" },
	vector.zero
)
registry.setDefault("WeldConstraint", { "Enabled" }, true)

function part.setters.Size(state: State, size: any)
	instance.store(state, "Size", vector.clamp(size, vector.one * 0.001, vector.one * 2048))
end

registry.behavior("Camera").setters.FieldOfView = function(state: State, degrees: number)
	instance.store(state, "FieldOfView", math.clamp(degrees, 1, 120))
end

function attachment.getters.WorldCFrame(state: State): any
	local parent = state.object.Parent
	return if parent and parent:IsA("BasePart")
		then parent.CFrame * state.object.CFrame
		else state.object.CFrame
end

function attachment.getters.WorldPosition(state: State): any
	return state.object.WorldCFrame.Position
end

function attachment.setters.WorldCFrame(state: State, frame: any)
	state.object.CFrame *= state.object.WorldCFrame:Inverse() * frame
end

function attachment.setters.WorldPosition(state: State, to: any)
	state.object.WorldCFrame += to - state.object.WorldPosition
end

function part.methods.GetPivot(self: any): any
	return self.CFrame * self.PivotOffset
end

function part.methods.PivotTo(self: any, target: any)
	local move = object.expect(target, "CFrame") * self:GetPivot():Inverse()
	for _, moved in { self, table.unpack(self:GetDescendants()) } :: { any } do
		if moved:IsA("BasePart") then
			-- Roblox fires no signal for the views of the CFrame here.
			instance.store(instance.stateOf(moved), "CFrame", move * moved.CFrame)
		end
	end
end

function model.methods.GetPivot(self: any): any
	return if self.PrimaryPart
		then (self.PrimaryPart :: any):GetPivot()
		else object.fail("luaux run knows a model's pivot only from its PrimaryPart")
end

model.methods.PivotTo = part.methods.PivotTo

return nil
