--!strict

local Sword = require("./Sword")

local Blade = setmetatable({}, Sword)
Blade.__index = Blade

function Blade.new(fields: any)
	fields = fields or {}
	local self: any = Sword.new({ name = fields.name or "Blade", damage = fields.damage or 35, cooldown = fields.cooldown })
	self.slowdown = fields.slowdown or 0.5
	return setmetatable(self, Blade)
end

function Blade:onHit(victim: Humanoid): number
	victim.WalkSpeed *= self.slowdown
	return Sword.onHit(self, victim)
end

return Blade
