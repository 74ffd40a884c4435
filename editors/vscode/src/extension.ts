import { commands, type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
	context.subscriptions.push(
		commands.registerCommand("luaux.restart", restart),
		workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("luaux") && restart()),
	);
	await restart();
}

export async function deactivate(): Promise<void> {
	if (client?.isRunning()) {
		await client.stop();
	}
}

async function restart(): Promise<void> {
	await deactivate();
	const command = workspace.getConfiguration("luaux").get("path", "luaux");
	client = new LanguageClient("luaux", { command, args: ["lsp"] }, { documentSelector: [{ language: "luaux" }] });
	try {
		await client.start();
	} catch {
		window.showErrorMessage(`Cannot run "${command} lsp". Install luaux, or set luaux.path.`);
	}
}
