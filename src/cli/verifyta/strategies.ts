import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { TabledStrategy } from "../../api/strategy.ts";
import type { Strategy, VerifyOptions } from "../../index.ts";
import { writeTiga } from "../../output/strategy-tiga.ts";
import type { Dialect } from "../../output/verifyta/dialect.ts";
import { UsageError } from "../exit.ts";
import { describeSystemError, writeAtomically } from "../files.ts";
import type { Settings } from "./settings.ts";

/** Tiga answers `-t` with a strategy, since a game has no trace. */
function printsForTrace({ name }: Dialect, { diagnostic }: Settings): boolean {
  return name === "tiga" && diagnostic >= 0;
}

export function strategyWanted(dialect: Dialect, settings: Settings): VerifyOptions["strategy"] {
  const level = Math.max(settings.generateStrategy, settings.writeStrategy);
  if (level > 0) return "permissive";
  const isWanted = level === 0 || settings.printStrategies !== undefined || printsForTrace(dialect, settings);
  return isWanted ? "deterministic" : undefined;
}

export function writeStrategy(strategy: Strategy, name: string, dialect: Dialect, settings: Settings): void {
  const folder = settings.printStrategies;
  if (folder !== undefined) {
    try {
      mkdirSync(folder, { recursive: true });
    } catch (error) {
      throw new UsageError(`cannot create ${folder}: ${describeSystemError(error)}`);
    }
    writeAtomically(join(folder, name), [...strategy.write("tiga")].join(""));
    return;
  }
  const isBrief = printsForTrace(dialect, settings) && settings.writeStrategy < 0;
  let started = !isBrief;
  if (started) process.stdout.write("\n");
  for (const chunk of writeTiga((strategy as TabledStrategy).table, isBrief ? " " : "\t")) {
    const from = started ? 0 : chunk.search(/\n(Counter s|S)trategy to /);
    if (from >= 0) process.stdout.write(chunk.slice(from));
    started ||= from >= 0;
  }
}
