--!strict
-- What the Rust side gives the engine. This file only has the types: at run time, requiring it
-- gives the table that `host.rs` made.

export type Class = {
	-- Its own name first.
	ancestors: { string },
	isService: boolean,
	isCreatable: boolean,
	-- Whether it has anything that a game's script may use.
	hasMembers: boolean,
}

export type Member = {
	-- "property", "event", "method" or "callback". Only a property has the fields after `name`.
	kind: string,
	-- Its current name, if it was asked for by an old one.
	name: string,
	-- For an asset's id, such as `SoundId`, the `Content` property that holds it. Else `name`.
	savedAs: string,
	-- The type as Rojo names it, or an enum's name.
	type: string,
	isEnum: boolean,
	isWritable: boolean,
	-- The class that a reference must have, if not any.
	refersTo: string?,
	default: any,
}

-- An instance of the project's tree.
export type Node = {
	id: number,
	name: string,
	className: string,
	file: string?,
	parent: number?,
	children: { number },
	-- As in a Rojo project file.
	properties: { [string]: any },
	attributes: { [string]: any },
}

export type Generator = {
	clone: (Generator) -> Generator,
	fraction: (Generator) -> number,
	integer: (Generator, one: number, other: number) -> number,
	-- The numbers from 1 to `count`, shuffled.
	permutation: (Generator, count: number) -> { number },
}

export type Host = {
	globals: { [string]: any },
	hasVirtualTime: boolean,
	isClient: boolean,
	hasProject: boolean,
	-- Seconds since 1970.
	startedAt: number,
	sleep: (seconds: number) -> (),
	-- Resumes a suspended thread with an error, as if its `yield` had raised that.
	raiseIn: (thread: thread, message: string) -> (),
	write: (isWarning: boolean, line: string) -> boolean,
	-- Returns a function that makes a userdata with this metatable.
	defineUserdata: (metatable: any) -> () -> any,
	setVectorMetatable: (metatable: any) -> (),
	class: (name: string) -> Class?,
	member: (className: string, name: string) -> Member?,
	enumNames: () -> { string },
	enumItems: (name: string) -> { [string]: number }?,
	brickColors: () -> { { any } },
	terrainColors: () -> { MaterialColors: { [string]: { number } } },
	node: (id: number) -> Node,
	childNode: (parent: number, name: string) -> number?,
	nodeOf: (file: string) -> number?,
	resolve: (from: string, path: string) -> string?,
	load: (file: string, environment: any) -> (any, string?),
	loadText: (text: string, name: string, environment: any) -> (any, string?),
	sourceOf: (file: string) -> (string?, string?),
	decodeJson: (text: string) -> (any, string?),
	newGenerator: (seed: number?) -> Generator,
	-- Whether Roblox has this global. The engine may not.
	isRobloxGlobal: (name: string) -> boolean,
	-- Whether the file asks if the global exists, as code for both Roblox and Lune does.
	isTestedForNil: (file: string, name: string) -> boolean,
}

return (nil :: any) :: Host
