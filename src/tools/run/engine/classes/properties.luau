--!strict
-- Properties that are computed from another, are held to a range, or lack a default in the
-- reflection database.

local cframe = require("../datatypes/cframe")
local colors = require("../datatypes/colors")
local enums = require("../datatypes/enums")
local instance = require("./instance")
local object = require("../object")
local records = require("../datatypes/records")
local registry = require("./registry")

type State = instance.State

local CFrame = cframe.CFrame
local DEGREES_PER_RADIAN = 180 / math.pi
local SECONDS_PER_DAY = 24 * 60 * 60

-- Has `adjust` change each value that is assigned to a property.
local function adjusted(className: string, name: string, adjust: (any) -> any)
	registry.behavior(className).setters[name] = function(state: State, value: any)
		instance.store(state, name, adjust(value))
	end
end

local function clamped(className: string, name: string, least: number, most: number)
	adjusted(className, name, function(value: any): any
		return math.clamp(value, least, most)
	end)
end

clamped("Camera", "FieldOfView", 1, 120)
clamped("Explosion", "BlastRadius", 0, 100)
clamped("Humanoid", "JumpPower", 0, 1000)
clamped("Humanoid", "MaxSlopeAngle", 0, 89)
clamped("Sound", "Volume", 0, 10)

adjusted("BasePart", "Size", function(size: any): any
	return vector.clamp(size, vector.one * 0.001, vector.one * 2048)
end)

adjusted("BasePart", "CFrame", function(frame: any): any
	-- A frame that is already orthonormal keeps its last digits, so that it stays equal to itself.
	local repaired = frame:Orthonormalize()
	for _, axis in { "XVector", "YVector", "ZVector" } do
		if vector.magnitude(repaired[axis] - frame[axis]) > 1e-5 then
			return repaired
		end
	end
	return frame
end)

registry.behavior("BaseScript").setters.Disabled = function(state: State, isDisabled: boolean)
	if isDisabled then
		instance.stopScript(state)
	end
	instance.store(state, "Disabled", isDisabled)
end

-- Computes the property `name` from the property `source`. `write` is given the source's value and
-- the new value of `name`, and returns the source's new value.
local function derived(
	className: string,
	name: string,
	source: string,
	read: (any) -> any,
	write: (any, any) -> any
)
	local behavior = registry.behavior(className)
	behavior.derivedFrom[name] = source
	behavior.getters[name] = function(state: State): any
		return read(state.object[source])
	end
	behavior.setters[name] = function(state: State, value: any)
		state.object[source] = write(state.object[source], value)
	end
	local setSource: any = behavior.setters[source]
		or function(state: State, value: any)
			instance.store(state, source, value)
		end
	behavior.setters[source] = function(state: State, value: any)
		local isWatched = instance.isWatched(state, name)
		local old = if isWatched then state.object[name] else nil
		setSource(state, value)
		if isWatched and old ~= state.object[name] then
			instance.fireChanged(state, name)
		end
	end
end

-- Two names for one value.
local function alias(className: string, name: string, source: string)
	derived(className, name, source, function(value: any): any
		return value
	end, function(_: any, value: any): any
		return value
	end)
end

alias("BasePart", "AssemblyAngularVelocity", "RotVelocity")
alias("BasePart", "AssemblyLinearVelocity", "Velocity")
alias("GuiObject", "Transparency", "BackgroundTransparency")
alias("Sound", "IsPlaying", "Playing")
alias("Sound", "MaxDistance", "RollOffMaxDistance")
alias("Sound", "MinDistance", "RollOffMinDistance")
alias("Sound", "Pitch", "PlaybackSpeed")
alias("Sparkles", "Color", "SparkleColor")

local function position(className: string, name: string, source: string)
	derived(className, name, source, function(frame: any): any
		return frame.Position
	end, function(frame: any, to: any): any
		return frame.Rotation + to
	end)
end

local function angles(className: string, name: string, order: string)
	derived(className, name, "CFrame", function(frame: any): any
		-- Roblox rounds to a thousandth of a degree.
		local thousandths = vector.create(frame:ToEulerAngles(order)) * DEGREES_PER_RADIAN * 1000
		return vector.floor(thousandths + vector.one / 2) / 1000
	end, function(frame: any, degrees: any): any
		local radians = degrees / DEGREES_PER_RADIAN
		return CFrame.fromEulerAngles(radians.x, radians.y, radians.z, order) + frame.Position
	end)
end

-- A direction can only be read. How Roblox turns the frame when one is set is not documented.
local function direction(className: string, name: string, source: string, axis: string)
	derived(className, name, source, function(frame: any): any
		return frame[axis]
	end, object.unsupported(`setting {className}.{name}`) :: any)
end

position("BasePart", "Position", "CFrame")
angles("BasePart", "Orientation", "YXZ")
angles("BasePart", "Rotation", "XYZ")

position("Attachment", "Position", "CFrame")
angles("Attachment", "Orientation", "YXZ")
direction("Attachment", "Axis", "CFrame", "RightVector")
direction("Attachment", "SecondaryAxis", "CFrame", "UpVector")

position("Accoutrement", "AttachmentPos", "AttachmentPoint")

position("Tool", "GripPos", "Grip")
direction("Tool", "GripForward", "Grip", "LookVector")
direction("Tool", "GripRight", "Grip", "RightVector")
direction("Tool", "GripUp", "Grip", "UpVector")

derived("BasePart", "BrickColor", "Color", colors.BrickColor.new, function(_: any, brick: any): any
	return brick.Color
end)

derived("BaseScript", "Enabled", "Disabled", function(isDisabled: any): any
	return not isDisabled
end, function(_: any, isEnabled: any): any
	return not isEnabled
end)

derived("Lighting", "ClockTime", "TimeOfDay", function(time: any): any
	local hours, minutes, seconds = table.unpack(string.split(time, ":"))
	local fraction = object.number(minutes, 0) / 60 + object.number(seconds, 0) / 3600
	return object.float(object.number(hours) + fraction)
end, function(_: any, hours: any): any
	local seconds = math.round(hours * 3600) % SECONDS_PER_DAY
	return string.format("%02d:%02d:%02d", seconds // 3600, seconds // 60 % 60, seconds % 60)
end)

local function fontItemOf(face: any): any
	local Font = enums.Enum.Font
	for _, item in Font:GetEnumItems() :: { any } do
		if item ~= Font.Unknown and records.Font.fromEnum(item) == face then
			return item
		end
	end
	return Font.Unknown
end

for _, className in { "TextBox", "TextButton", "TextLabel" } do
	alias(className, "TextWrap", "TextWrapped")
	derived(className, "Font", "FontFace", fontItemOf, function(_: any, item: any): any
		return records.Font.fromEnum(item)
	end)
end

registry.setDefaults("BasePart", { LocalTransparencyModifier = 0 })
registry.setDefaults("Decal", { LocalTransparencyModifier = 0 })
registry.setDefaults("Motor6D", { Transform = CFrame.identity })
registry.setDefaults("WeldConstraint", { Enabled = true })
-- As in a place that was never published.
registry.setDefaults("DataModel", {
	CreatorId = 0,
	GameId = 0,
	JobId = "",
	PlaceId = 0,
	PlaceVersion = 0,
	PrivateServerId = "",
	PrivateServerOwnerId = 0,
})

return nil
