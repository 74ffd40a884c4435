--!strict
-- The instances of the Rojo tree. They have names, classes and children, and the engine does nothing with them.

type Node = { name: string, className: string, filePaths: { string }, children: { Node } }

export type Game = {
	root: any,
	-- The first instance that each file makes.
	scripts: { [string]: any },
	fileOf: (instance: any) -> string?,
}

return function(Instance: any, tree: Node): Game
	local scripts: { [string]: any }, files: { [string]: string } = {}, {}

	local function make(node: Node, parent: any): any
		local isKnown, instance = pcall(Instance.new, node.className)
		instance = if isKnown then instance else Instance.new("Folder")
		instance.Name = node.name
		if parent then
			instance.Parent = parent
		end
		for _, file in node.filePaths do
			scripts[file], files[instance:GetDebugId()] = scripts[file] or instance, file
		end
		for _, child in node.children do
			make(child, instance)
		end
		return instance
	end

	-- A library stands where a game would keep it.
	local root = if tree.className == "DataModel" then make(tree, nil) else Instance.new("DataModel")
	if tree.className ~= "DataModel" then
		make(tree, root:GetService("ReplicatedStorage"))
	end
	local function fileOf(instance: any): string?
		return files[instance:GetDebugId()]
	end
	return { root = root, scripts = scripts, fileOf = fileOf }
end
