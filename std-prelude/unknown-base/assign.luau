--!strict
-- Gives an instance each of a class's fields: from `given` if that has it, or else its default.
-- Those named in `waiting` get none yet.
local function __assign(shape: any, self: any, given: any, waiting: { string }?): any
	for _, name in shape.fields :: { string } do
		local value: any, default: any = given and given[name], shape.defaults[name]
		if value ~= nil then
			self[name] = value
		elseif default ~= nil and not (waiting and table.find(waiting, name)) then
			self[name] = if type(default) == "function" then (default :: any)(self) else default
		end
	end
	return self
end

return __assign
