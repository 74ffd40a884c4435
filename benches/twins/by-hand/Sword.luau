--!strict

local Sword = {}
Sword.__index = Sword

export type Sword = typeof(setmetatable({} :: { name: string, damage: number, cooldown: number }, Sword))

function Sword.new(fields: { name: string, damage: number?, cooldown: number? }): Sword
	local self = setmetatable({}, Sword)
	self.name = fields.name
	self.damage = fields.damage or 10
	self.cooldown = fields.cooldown or 1
	return self
end

function Sword.onHit(self: Sword, victim: Humanoid): number
	victim:TakeDamage(self.damage)
	return self.damage
end

function Sword.describe(self: Sword): string
	return `{self.name} deals {self.damage}`
end

return Sword
