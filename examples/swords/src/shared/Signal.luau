--!strict
-- A hand-written class, as a package would have it.

local Signal = {}
Signal.__index = Signal

export type Signal = typeof(setmetatable({} :: { listeners: { (string) -> () } }, Signal))

function Signal.new(): Signal
	return setmetatable({ listeners = {} }, Signal)
end

function Signal.Connect(self: Signal, listener: (string) -> ())
	table.insert(self.listeners, listener)
end

function Signal.Fire(self: Signal, message: string)
	for _, listener in self.listeners do
		listener(message)
	end
end

return Signal
