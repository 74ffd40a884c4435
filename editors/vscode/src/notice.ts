import { type Disposable, Range, type TextEditor, Uri, window, workspace } from "vscode";
import type { Server } from "./server";

/** Says once for each file in `out` that an edit there will not last, and offers its source. */
export function leadToSources(server: Server): Disposable {
	const seen = new Set<string>();

	async function notice(editor: TextEditor | undefined): Promise<void> {
		if (editor?.document.uri.scheme !== "file" || seen.has(editor.document.fileName)) {
			return;
		}
		seen.add(editor.document.fileName);
		const found = await server.source(editor.document.uri);
		if (found === undefined) {
			return;
		}
		const source = Uri.parse(found);
		const message = `luaux builds this file from ${workspace.asRelativePath(source)}, and will replace any edit.`;
		if (await window.showWarningMessage(message, "Open the source")) {
			const { line } = editor.selection.active;
			await window.showTextDocument(source, { selection: new Range(line, 0, line, 0) });
		}
	}

	void notice(window.activeTextEditor);
	return window.onDidChangeActiveTextEditor(notice);
}
