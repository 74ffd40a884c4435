import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { luaux } from "./luaux.mjs";

const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url));

await oniguruma.loadWASM(read("node_modules/vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
	onigLib: Promise.resolve(oniguruma),
	loadGrammar: async () => JSON.parse(read("syntaxes/luaux.tmLanguage.json")),
});
const grammar = await registry.loadGrammar("source.luaux");

/** The innermost scope of the character after the `§`. */
function scopeAt(text) {
	let state = textmate.INITIAL;
	for (const line of text.split("\n")) {
		const { tokens, ruleStack } = grammar.tokenizeLine(line.replace("§", ""), state);
		if (line.includes("§")) {
			return tokens.find((token) => token.endIndex > line.indexOf("§")).scopes.at(-1);
		}
		state = ruleStack;
	}
}

function expectScopes(cases) {
	for (const [text, scope] of Object.entries(cases)) {
		assert.equal(scopeAt(text), `${scope}.luaux`, text);
	}
}

test("the extensions are highlighted", () => {
	expectScopes({
		"export §abstract class Sword": "storage.modifier",
		"§abstract damage: number": "storage.modifier",
		"touched:Connect(self:§onHit)": "entity.name.function.call",
		"open §class Sword": "storage.type.class",
		"class §Stack<T> extends Base": "entity.name.type.class",
		"class Axe extends §Weapons.Sword": "entity.other.inherited-class",
		"class Axe implements Named, §Sized": "entity.other.inherited-class",
		"\t§private static count = 0": "storage.modifier",
		"\tdamage: §number = 10": "entity.name.type",
		"§overload shop:pay": "storage.type.function",
		"overload shop:§pay": "entity.name.function",
		"§hoist function spawn()": "storage.modifier",
		"§super:swing()": "variable.language.super",
	});
});

test("the new words stay names where they are used as names", () => {
	expectScopes({
		"local §class = 1": "variable.other",
		"if §open then": "variable.other",
		"§overload(1)": "entity.name.function.call",
		"print(door.§open and 1)": "variable.other",
		"x = §static\nprint(x)": "variable.other",
		"local §continue = 1": "variable.other",
	});
});

test("strings and comments end where Luau ends them", () => {
	expectScopes({
		"--[=[ ]]\n§class A ]=]": "comment.block",
		"--[=[ ]] ]=] §end": "keyword.control",
		"'a\\' §class A'": "string.quoted.single",
		"'a\\\n§b'": "string.quoted.single",
		"'unfinished\n§end": "keyword.control",
		"`a { f({}) .. §self } b`": "variable.language",
		"`a { f({}) } §b`": "string.interpolated",
		"x = §1_000.5e-3": "constant.numeric",
	});
});

test("the problem matcher reads the error that the README shows", () => {
	const [message, place] = JSON.parse(read("package.json")).contributes.problemPatterns[0].patterns;
	const [first, second] = read("../../README.md").toString().split("```text error\n")[1].split("\n");
	assert.equal(first.match(message.regexp)[message.code], "E0315");
	assert.deepEqual(second.match(place.regexp).slice(1), ["IceDagger.luaux", "5", "2"]);
});

test("the watch matcher finds where a report of `luaux watch` starts and ends", async () => {
	const { background } = JSON.parse(read("package.json")).contributes.problemMatchers[1];
	const project = mkdtempSync(join(tmpdir(), "luaux-"));
	mkdirSync(join(project, "src"));
	writeFileSync(join(project, "src/A.luaux"), "local");
	const watch = spawn(luaux, ["watch"], { cwd: project });
	const lines = [];
	for await (const line of createInterface(watch.stderr)) {
		if (line.startsWith("watching")) break;
		lines.push(line);
	}
	watch.kill();
	rmSync(project, { recursive: true, force: true, maxRetries: 10 });
	assert.match(lines[0], RegExp(background.beginsPattern));
	assert.match(lines[1], /^error/);
	assert.match(lines.at(-1), RegExp(background.endsPattern));
});

test("each snippet compiles as it is first filled in", () => {
	for (const { body } of Object.values(JSON.parse(read("snippets.json")))) {
		const stops = { 0: "" };
		const named = body.join("\n").replaceAll("$TM_FILENAME_BASE", "Sword");
		const filled = named.replace(/\$\{(\d):(.*?)\}/g, (_, stop, text) => (stops[stop] = text));
		const input = filled.replace(/\$(\d)/g, (_, stop) => stops[stop]);
		assert.match(execFileSync(luaux, ["compile", "-"], { input }).toString(), /local /);
	}
});
