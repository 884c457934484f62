import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll } from "vitest";

/** A folder that lasts for one test file, and commands run in it. */
export function workspace() {
  const folder = mkdtempSync(join(tmpdir(), "zonesmith-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  return {
    folder,
    read: (name) => readFileSync(join(folder, name), "utf8"),
    file(name, content, mode = 0o644) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content, { mode });
      return name;
    },
    run: (bin, args, env = {}) =>
      spawnSync(process.execPath, [bin, ...args], { cwd: folder, encoding: "utf8", env: { ...process.env, ...env } }),
  };
}

export const query = (formula, more = "") =>
  `<query><formula>${formula.replaceAll("<", "&lt;")}</formula>${more}</query>`;

/** The lamp is switched on once, after more than 2 and at most 3 time units. */
export const lamp = (queries, update = "x=0,n++") => `<nta>
<declaration>clock x; int[0,1] n; chan press;</declaration>
<template><name>User</name>
  <location id="a"><name>Idle</name><label kind="invariant">x&lt;=3</label></location><location id="b"/><init ref="a"/>
  <transition><source ref="a"/><target ref="b"/>
    <label kind="guard">x&gt;2</label><label kind="synchronisation">press !</label>
    <label kind="assignment">${update}</label></transition>
</template>
<template><name>Lamp</name>
  <location id="c"><name>Off</name></location><location id="d"><name>On</name></location><init ref="c"/>
  <transition><source ref="c"/><target ref="d"/><label kind="synchronisation">press?</label></transition>
</template>
<system>system User, Lamp;</system>
<queries>${queries}</queries></nta>`;
