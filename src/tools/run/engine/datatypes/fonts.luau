--!strict
-- The family, weight and style that each item of `Enum.Font` stands for.

local FAMILIES: { [string]: string } = {
	Legacy = "LegacyArial",
	SourceSans = "SourceSansPro",
	Gotham = "GothamSSm",
	Bodoni = "AccanthisADFStd",
	Garamond = "Guru",
	Cartoon = "ComicNeueAngular",
	Code = "Inconsolata",
	Highway = "HighwayGothic",
	SciFi = "Zekton",
	Arcade = "PressStart2P",
	Fantasy = "Balthazar",
	Antique = "RomanAntique",
}
local WEIGHTS: { { string } } = {
	{ "ExtraBold", "ExtraBold" },
	{ "Semibold", "SemiBold" },
	{ "Bold", "Bold" },
	{ "Medium", "Medium" },
	{ "Light", "Light" },
	{ "Black", "Heavy" },
	{ "Italic", "Regular", "Italic" },
}

return function(name: string): (string?, string?, string?)
	for _, entry in WEIGHTS do
		local family = string.match(name, `^(.+){entry[1]}$`)
		if family then
			return FAMILIES[family] or family, entry[2], entry[3]
		end
	end
	return if name == "Unknown" then nil else FAMILIES[name] or name, nil, nil
end
