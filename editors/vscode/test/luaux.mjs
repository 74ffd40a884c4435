import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

const repository = fileURLToPath(new URL("../../..", import.meta.url));

/** The program that `cargo build` makes. */
export const luaux = resolve(repository, process.env.CARGO_TARGET_DIR ?? "target", "debug/luaux");
