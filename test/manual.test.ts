import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, expect, it } from "vitest";

const folder = mkdtempSync(join(tmpdir(), "zonesmith-manual-"));
afterAll(() => rmSync(folder, { recursive: true }));

const blocksOf = (page, language) =>
  [...readFileSync(page, "utf8").matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(
    ([, text]) => text,
  );
const node = (cwd, ...args) => spawnSync(process.execPath, args, { cwd, encoding: "utf8" }).stdout;

it("the tutorial's commands print what it shows, and its controller runs", () => {
  const page = "docs/tutorial.md";
  writeFileSync(join(folder, "tank.xta"), blocksOf(page, "xta")[0]);
  const sessions = blocksOf(page, "console")
    .join("")
    .split(/^\$ zonesmith /m)
    .slice(1);
  expect(sessions).toHaveLength(5);
  for (const session of sessions) {
    const [command, ...lines] = session.trim().split("\n");
    const args = command.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ""));
    const output = node(folder, resolve("dist/bin/zonesmith.js"), ...args);
    for (const line of lines) expect(output).toContain(line);
  }
  const stdin = { contents: blocksOf(page, "ts")[0], loader: "ts", resolveDir: folder };
  const [{ text }] = buildSync({ stdin, bundle: true, write: false }).outputFiles;
  expect(node(folder, "-e", text)).toMatch(/wait.*delay: 5.*Draining/s);
});

it("the README's library example prints its verdict", () => {
  expect(node(".", "--input-type=module", "-e", blocksOf("README.md", "js")[0])).toBe("satisfied\n");
});
