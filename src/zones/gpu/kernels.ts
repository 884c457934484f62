import { AT_MOST_ZERO, UNBOUNDED } from "../bound.ts";
import { FREE, NO_CONSTANT } from "../zones.ts";
import * as layout from "./layout.ts";
import { SHADERS } from "./shaders.generated.ts";

/** Each is the WGSL function of that name with "Kernel" appended. */
export type Kernel =
  | "transform"
  | "split"
  | "union"
  | "intersect"
  | "subtract"
  | "merge"
  | "hull"
  | "reduce"
  | "predTGrid"
  | "predTPairs"
  | "predTRows"
  | "predTUnion"
  | "isEmpty"
  | "relation"
  | "matrices"
  | "insert"
  | "claimZones"
  | "storeZones"
  | "gather"
  | "claimList"
  | "storeList"
  | "keep"
  | "report"
  | "mark"
  | "sweep";

/** One kernel over `count` consecutive words of the program, from `first`. */
export interface Launch {
  readonly kernel: Kernel;
  /** A workgroup for each job, instead of an invocation. */
  readonly team: boolean;
  readonly first: number;
  readonly count: number;
}

export function workersOf(kernel: Kernel): number {
  return kernel === "predTPairs" || kernel === "predTRows" ? layout.SPREAD : 1;
}

/** The whole WGSL module of a kernel. `pageWords` is 0 while the pool fits one page, which saves a test on each load. */
export function sourceOf(kernel: Kernel, team: boolean, pageWords: number): string {
  const call =
    kernel === "mark" || kernel === "sweep"
      ? `${kernel}Kernel(position);`
      : `if (!isSpoilt()) { ${kernel}Kernel(jobAt(position, worker)); }`;
  return [
    ...Object.entries({ ...layout, PAGE_WORDS: pageWords }).map(([name, value]) => `const ${name} = ${value}u;`),
    ...Object.entries({ UNBOUNDED, AT_MOST_ZERO, FREE, NO_CONSTANT }).map(
      ([name, value]) => `const ${name} = ${value}i;`,
    ),
    `const PAGED = ${pageWords > 0};`,
    `fn perform(position: u32, worker: u32) { ${call} checkOut(); }`,
    team ? SHADERS.team : SHADERS.solo,
    SHADERS.memory,
    SHADERS.dbm,
    SHADERS.federation,
    SHADERS.transform,
    SHADERS.subtract,
    SHADERS.pool,
    SHADERS.table,
  ].join("\n");
}
