#!/usr/bin/env node
// A bin. It starts its program from the bytecode that the build saved, which V8 ignores if it is another version's.
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { Script } from "node:vm";

/** Set by the build. The name holds a hash of the program, so its bytecode is never out of date. */
declare const PROGRAM: string;

const filename = `${__dirname}/${PROGRAM}`;
const cache = `${filename}.cache`;
const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData });
if (process.env.ZONESMITH_SAVE_BYTECODE) {
  process.on("exit", () => {
    writeFileSync(`${cache}.${process.pid}`, script.createCachedData());
    renameSync(`${cache}.${process.pid}`, cache);
  });
}
script.runInThisContext()(require);
