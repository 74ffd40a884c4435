--!strict
-- Luau looks for a metamethod in the metatable alone, so a subclass needs copies. It also needs the
-- keys by which a frozen class recognises its instances.
local function __metamethods(from: any, to: any)
	local names = " __add __sub __mul __div __idiv __mod __pow __unm __concat __eq __lt __le "
		.. "__len __call __iter __tostring __mode "
	for key: any, value: any in next, from do
		local isCopied = if type(key) == "string"
			then string.find(names, ` {key} `, 1, true) ~= nil
			else value == true
		if isCopied and rawget(to, key) == nil then
			rawset(to, key, value)
		end
	end
end

return __metamethods
