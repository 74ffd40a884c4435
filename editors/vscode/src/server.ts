import { type Uri, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

export function program(): string {
	return workspace.getConfiguration("luaux").get("path", "luaux");
}

export class Server {
	private client: LanguageClient | undefined;

	async restart(): Promise<void> {
		await this.stop();
		const command = program();
		this.client = new LanguageClient("luaux", { command, args: ["lsp"] }, { documentSelector: [{ language: "luaux" }] });
		try {
			await this.client.start();
		} catch {
			window.showErrorMessage(`Cannot run "${command} lsp". Install luaux, or set luaux.path.`);
		}
	}

	async stop(): Promise<void> {
		if (this.client?.isRunning()) {
			await this.client.stop();
		}
	}

	/** The Luau for a file as it stands in the editor, unless it has errors. */
	output(source: Uri): Promise<string | undefined> {
		return this.ask("luaux/output", source);
	}

	/** The URI of the file that an output is built from. */
	source(output: Uri): Promise<string | undefined> {
		return this.ask("luaux/source", output);
	}

	private async ask(method: string, file: Uri): Promise<string | undefined> {
		if (!this.client?.isRunning()) {
			return undefined;
		}
		return (await this.client.sendRequest<string | null>(method, { uri: file.toString() })) ?? undefined;
	}
}
