import { commands, Disposable, EventEmitter, languages, Uri, ViewColumn, window, workspace } from "vscode";
import type { Server } from "./server";

const SCHEME = "luaux-output";

function outputOf(source: Uri): Uri {
	return Uri.from({ scheme: SCHEME, path: source.path.replace(/\.luaux$/, ".luau"), query: source.toString() });
}

/** A command that shows a file's Luau beside it, and keeps that up to date as the file is edited. */
export function showGeneratedLuau(server: Server): Disposable {
	const changes = new EventEmitter<Uri>();

	async function provideTextDocumentContent(output: Uri): Promise<string> {
		const shown = workspace.textDocuments.find((document) => document.uri.toString() === output.toString());
		return (await server.output(Uri.parse(output.query))) ?? shown?.getText() ?? "-- This file has errors.";
	}

	async function show(): Promise<void> {
		const editor = window.activeTextEditor;
		if (editor?.document.languageId !== "luaux") {
			return;
		}
		const document = await workspace.openTextDocument(outputOf(editor.document.uri));
		if (document.languageId === "plaintext") {
			await languages.setTextDocumentLanguage(document, "lua");
		}
		const selection = editor.document.lineAt(editor.selection.active).range;
		await window.showTextDocument(document, { viewColumn: ViewColumn.Beside, preserveFocus: true, selection });
	}

	return Disposable.from(
		changes,
		workspace.registerTextDocumentContentProvider(SCHEME, { onDidChange: changes.event, provideTextDocumentContent }),
		workspace.onDidChangeTextDocument(({ document }) => document.languageId === "luaux" && changes.fire(outputOf(document.uri))),
		commands.registerCommand("luaux.showGenerated", show),
	);
}
