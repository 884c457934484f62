#!/usr/bin/env node
// A bin. It starts its program from the bytecode that the build saved, if that was on the same kind of system.
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { Script } from "node:vm";

/** Set by the build. The name holds a hash of the program, so its bytecode is never out of date. */
declare const PROGRAM: string;

const filename = `${__dirname}/${PROGRAM}`;
// V8 checks only its version and flags, and may crash on the bytecode of another platform.
const cache = `${filename}.${process.platform}-${process.arch}-${process.versions.v8}.cache`;
const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData });
if (process.env.ZONESMITH_SAVE_BYTECODE) {
  process.on("exit", () => {
    writeFileSync(`${cache}.${process.pid}`, script.createCachedData());
    renameSync(`${cache}.${process.pid}`, cache);
  });
}

/** Most runs need none of these, though the program names them at once. */
const SELDOM_USED = ["node:child_process", "node:readline"];
const load = (name: string): unknown =>
  SELDOM_USED.includes(name) ? new Proxy({}, { get: (_, key) => require(name)[key] }) : require(name);
script.runInThisContext()(load);
