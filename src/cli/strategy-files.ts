import { lstatSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import type { Command } from "commander";
import type { VerifyOptions } from "../index.ts";
import { UsageError } from "./exit.ts";
import { describeSystemError, readInput, writeAtomically } from "./files.ts";

export interface StrategyFileFlags {
  readonly allowWriteAnywhere?: boolean;
}

function isBelow(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The real path of a file below the working directory, with every link followed. */
function confined(path: string): string {
  const home = realpathSync(".");
  const refusal = new UsageError(`${path} is outside the working directory; --allow-write-anywhere permits that`);
  const absolute = resolve(home, path);
  let real: string;
  try {
    const exists = lstatSync(absolute, { throwIfNoEntry: false }) !== undefined;
    real = exists ? realpathSync(absolute) : join(realpathSync(dirname(absolute)), basename(absolute));
  } catch (error) {
    throw isBelow(home, absolute) ? new UsageError(`cannot write ${path}: ${describeSystemError(error)}`) : refusal;
  }
  if (!isBelow(home, real)) throw refusal;
  return real;
}

export function addStrategyFileOptions(command: Command): Command {
  return command.option("--allow-write-anywhere", "let saveStrategy write outside the working directory");
}

/** Models come from strangers, so the paths in their queries are confined. */
export function strategyFileOptionsOf({ allowWriteAnywhere }: StrategyFileFlags): Pick<VerifyOptions, "strategyFiles"> {
  return {
    strategyFiles: {
      read: readInput,
      write: (path, chunks) => writeAtomically(allowWriteAnywhere ? path : confined(path), chunks),
    },
  };
}
