import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { luaux } from "../test/luaux.mjs";
import { PATIENCE, startCode } from "./code.mjs";

const files = {
	"luaux.toml": "",
	"src/Sword.luaux": `open class Sword
	--- Health that one hit takes.
	damage: number
	cooldown = 1

	function hit(self, victim: Humanoid)
		victim:TakeDamage(self.damage)
	end
end

return Sword
`,
	"src/Shop.luaux": `local Sword = require("./Sword")

class IceDagger extends Sword
	cooldown = 0.5
	freezes = true
end

local frostbite = IceDagger.new({ damage = 35 })
print(frostbite.damage)

local thaw = IceDagger.new({ damgae = 20 })
`,
};

const settings = {
	"editor.formatOnSave": true,
	"editor.minimap.enabled": false,
	"files.autoSave": "off",
	"workbench.startupEditor": "none",
	"workbench.colorTheme": "Default Dark Modern",
	"workbench.secondarySideBar.defaultVisibility": "hidden",
	"chat.disableAIFeatures": true,
};

test("the packaged extension works in VS Code", async (suite) => {
	const { page, project, open, stop } = await startCode(files, settings);
	suite.after(stop);
	const { keyboard } = page;
	const read = (file) => readFileSync(join(project, file), "utf8");
	const shows = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();

	async function eventually(what, isDone) {
		for (const start = Date.now(); !(await isDone()); await sleep(200)) {
			assert.ok(Date.now() - start < PATIENCE, what);
		}
	}

	async function pick(words, row) {
		await keyboard.press("F1");
		await page.locator(".quick-input-box input").fill(words);
		await shows(".quick-input-list .monaco-list-row.focused", row);
		await keyboard.press("Enter");
		await page.locator(".quick-input-widget").waitFor({ state: "hidden" });
	}

	const goTo = (line, column) => pick(`:${line}:${column}`, `${line}`);
	const run = (command) => pick(`>${command}`, command);

	await open("src/Shop.luaux");

	await suite.test("a misspelt field is marked, with the right name", async () => {
		await page.locator(".squiggly-error").first().waitFor({ state: "attached" });
		await goTo(11, 32);
		await run("Show or Focus Hover");
		await shows(".monaco-hover", "did you mean `damage`?");
		if (process.env.SCREENSHOT) {
			await page.screenshot({ path: process.env.SCREENSHOT });
		}
		await keyboard.press("Escape");
	});

	await suite.test("a constructor's key is completed", async () => {
		await goTo(11, 36);
		for (let left = 3; left > 0; left--) await keyboard.press("Backspace");
		await keyboard.press("Control+Space");
		await shows(".suggest-widget .monaco-list-row.focused", "damage");
		await keyboard.press("Enter");
		await page.locator(".squiggly-error").first().waitFor({ state: "detached" });
	});

	await suite.test("a field is renamed in both files", async () => {
		await goTo(9, 19);
		await keyboard.press("F2");
		const box = page.locator(".rename-box input");
		await eventually("the old name", async () => (await box.isVisible()) && (await box.inputValue()) === "damage");
		await box.fill("harm");
		await keyboard.press("Enter");
		await shows(".view-line", "frostbite.harm");
		await run("File: Save All");
		// A file is empty for a moment while it is saved, so wait for the new text itself.
		await eventually("the base", () => read("src/Sword.luaux").includes("TakeDamage(self.harm)"));
		await eventually("its user", () => read("src/Shop.luaux").includes("IceDagger.new({ harm = 20 })"));
		await page.locator(".tab.dirty").first().waitFor({ state: "detached" });
		assert.doesNotMatch(read("src/Sword.luaux") + read("src/Shop.luaux"), /damage/);
	});

	await suite.test("saving formats", async () => {
		await goTo(5, 99);
		await keyboard.insertText("\n      chill   =   2");
		await shows(".view-line", "chill");
		// On a busy machine, VS Code asks for no formatting if the save comes right after the typing.
		await eventually("the formatted text", async () => {
			await keyboard.press("Control+s");
			await sleep(3000);
			return read("src/Shop.luaux").includes("\tfreezes = true\n\tchill = 2\nend");
		});
	});

	await suite.test("the generated Luau is shown beside the source", async () => {
		await run("luaux: Show the generated Luau");
		await shows(".view-line", "__IceDagger");
	});

	await suite.test("moving the base sword's file updates its requires, and the game still builds", async () => {
		await run("View: Close All Editors");
		await run("Explorer: Focus on Folders View");
		await page.getByRole("treeitem", { name: "Sword.luaux" }).click();
		await keyboard.press("F2");
		await page.locator(".explorer-item input").fill("Weapons/Sword.luaux");
		await keyboard.press("Enter");
		await page.getByRole("button", { name: "OK" }).click();
		await eventually("the move", () => existsSync(join(project, "src/Weapons/Sword.luaux")));
		// VS Code may still be opening the edited file, and the first save then finds nothing to do.
		await eventually("the new path", async () => {
			await run("File: Save All");
			await sleep(1000);
			return read("src/Shop.luaux").includes('require("./Weapons/Sword")');
		});
		execFileSync(luaux, ["build", "--deny-warnings"], { cwd: project, stdio: "pipe" });
	});

	await suite.test("a file in out leads to its source", async () => {
		execFileSync(luaux, ["build"], { cwd: project, stdio: "pipe" });
		await open("out/Weapons/Sword.luau");
		await page.getByRole("button", { name: "Open the source" }).click();
		await shows(".editor-group-container.active .tab.active", "Sword.luaux");
	});
});
