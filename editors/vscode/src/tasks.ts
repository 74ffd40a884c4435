import { type Disposable, ProcessExecution, Task, type TaskDefinition, TaskGroup, TaskScope, tasks, type WorkspaceFolder, workspace } from "vscode";
import { program } from "./server";

function task(definition: TaskDefinition, scope: WorkspaceFolder | TaskScope.Workspace): Task {
	const command: string = definition.command;
	const isWatch = command === "watch";
	const execution = new ProcessExecution(program(), [command]);
	const made = new Task(definition, scope, command, "luaux", execution, isWatch ? "$luaux-watch" : "$luaux");
	made.isBackground = isWatch;
	made.group = TaskGroup.Build;
	return made;
}

/** The tasks `luaux: build` and `luaux: watch`, for each folder. */
export function provideTasks(): Disposable {
	return tasks.registerTaskProvider("luaux", {
		provideTasks: () =>
			(workspace.workspaceFolders ?? []).flatMap((folder) => ["build", "watch"].map((command) => task({ type: "luaux", command }, folder))),
		resolveTask: ({ definition, scope }) => task(definition, typeof scope === "object" ? scope : TaskScope.Workspace),
	});
}
