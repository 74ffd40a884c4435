--!strict
-- What the Rust side gives the engine. At run time, requiring this module gives the real thing.

export type Class = {
	-- Its own name first.
	ancestors: { string },
	isService: boolean,
	isCreatable: boolean,
	-- Whether it has anything that a game's script may use.
	hasMembers: boolean,
}

export type Member = {
	kind: string,
	-- A property's own name, where it has several.
	name: string,
	storedAs: string,
	-- As Rojo names it, or an enum's name.
	type: string,
	isEnum: boolean,
	isWritable: boolean,
	default: any,
}

-- An instance of the project's tree.
export type Node = {
	name: string,
	className: string,
	file: string?,
	parent: number?,
	children: { number },
	-- As in a Rojo project file.
	properties: { [string]: any },
	attributes: { [string]: any },
}

export type Host = {
	globals: { [string]: any },
	isVirtual: boolean,
	isClient: boolean,
	hasProject: boolean,
	-- Seconds since 1970.
	startedAt: number,
	sleep: (seconds: number) -> (),
	write: (isWarning: boolean, line: string) -> boolean,
	-- Returns a function that makes a userdata with this metatable.
	defineKind: (metatable: any) -> () -> any,
	setVectorMetatable: (metatable: any) -> (),
	class: (name: string) -> Class?,
	member: (className: string, name: string) -> Member?,
	enumNames: () -> { string },
	enumItems: (name: string) -> { [string]: number }?,
	brickColors: () -> { { any } },
	node: (id: number) -> Node,
	nodeOf: (file: string) -> number?,
	resolve: (from: string, path: string) -> string?,
	load: (file: string, environment: any) -> (any, string?),
	loadText: (text: string, name: string, environment: any) -> (any, string?),
	sourceOf: (file: string) -> (string?, string?),
	decodeJson: (text: string) -> (any, string?),
	random: any,
	-- Roblox's globals, whether or not they are here.
	isRobloxGlobal: (name: string) -> boolean,
	-- Whether the file asks if the global exists, as code for both Roblox and Lune does.
	isTested: (file: string, name: string) -> boolean,
}

return (nil :: any) :: Host
