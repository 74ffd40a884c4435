import { commands, type ExtensionContext, workspace } from "vscode";
import { showGeneratedLuau } from "./generated";
import { leadToSources } from "./notice";
import { Server } from "./server";
import { provideTasks } from "./tasks";

const server = new Server();

export async function activate(context: ExtensionContext): Promise<void> {
	context.subscriptions.push(
		commands.registerCommand("luaux.restart", () => server.restart()),
		workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("luaux") && server.restart()),
		showGeneratedLuau(server),
		provideTasks(),
	);
	await server.restart();
	context.subscriptions.push(leadToSources(server));
}

export function deactivate(): Promise<void> {
	return server.stop();
}
