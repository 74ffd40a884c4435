--!strict
-- The family, weight and style of each item of `Enum.Font`.

-- The families whose name is not that of their item.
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
-- By the end of an item's name. "ExtraBold" must come before "Bold".
local SUFFIXES: { { suffix: string, weight: string, style: string? } } = {
	{ suffix = "ExtraBold", weight = "ExtraBold" },
	{ suffix = "Semibold", weight = "SemiBold" },
	{ suffix = "Bold", weight = "Bold" },
	{ suffix = "Medium", weight = "Medium" },
	{ suffix = "Light", weight = "Light" },
	{ suffix = "Black", weight = "Heavy" },
	{ suffix = "Italic", weight = "Regular", style = "Italic" },
}

return function(name: string): (string, string?, string?)
	for _, entry in SUFFIXES do
		local family = string.match(name, `^(.+){entry.suffix}$`)
		if family then
			return FAMILIES[family] or family, entry.weight, entry.style
		end
	end
	return FAMILIES[name] or name, nil, nil
end
