/** What a folder says of one query. It is plain data, and each step of a search replaces it. */
import { present } from "../language/walk.ts";
import type { Trace } from "../traces/format.ts";

/** A file of blocks. Whatever follows its first `bytes` is left over from a crash. */
export interface BlockFile {
  readonly name: string;
  /** Part of each checksum, so that no block of another file passes for one of this. */
  readonly salt: number;
  readonly bytes: number;
  readonly records: number;
}

/** A file of symbolic states in the order of their hashes. */
export type Run = BlockFile;

/** Of a record in its file: where the block starts, and how many of its records come first. */
export type Position = readonly [block: number, record: number];

export interface MergeJob {
  /** Where the target goes. The sources are passed runs for "passed", and otherwise candidates. */
  readonly into: "passed" | "candidates" | "frontier";
  readonly sources: readonly Run[];
  readonly target: Run;
  /** Takes the large zones of a frontier, if those come first. */
  readonly favoured: Run;
  /** The targets are complete below this hash. */
  readonly from: number;
}

/**
 * The invariant: each passed state has been tested against the goal, and some state of the runs covers each of its
 * successors. So has each state of the frontier before `next`.
 */
export interface Progress {
  /** Whether the coarse search has given way to the exact one. */
  readonly isExact: boolean;
  /** Of the slice that the states belong to. Slicing gives up where it outgrows the stack, which may differ between runs. */
  readonly sliceSize?: number;
  readonly passed: readonly Run[];
  /** Waiting states that may be duplicates. */
  readonly candidates: readonly Run[];
  /** Waiting states that were new, and have had to let larger zones go first. They become candidates again. */
  readonly postponed: readonly Run[];
  /** Waiting states that are new. */
  readonly frontier?: { readonly run: Run; readonly next?: Position };
  readonly merge?: MergeJob;
  readonly paths?: BlockFile;
  readonly usedStopwatch: boolean;
  /** Whether large zones go first. */
  readonly hasManyMistakes?: boolean;
  /** How many more thin layers of them may go before the postponed states. */
  readonly credit?: number;
  /** Whether the next frontier takes all that waits, large or not. */
  readonly favoursNone?: boolean;
  /** Whether the search in memory had changed to local time. */
  readonly isLocal?: boolean;
}

export const NO_PROGRESS: Progress = {
  isExact: false,
  passed: [],
  candidates: [],
  postponed: [],
  usedStopwatch: false,
};

/** The result of a finished query. */
export interface Conclusion {
  readonly holds: boolean;
  readonly doubt?: string;
  readonly trace?: Trace;
  readonly notices: readonly string[];
  readonly stored: number;
}

/** The files that it names. One without bytes may not exist yet. */
export function namedIn({ passed, candidates, postponed, frontier, merge, paths }: Progress): BlockFile[] {
  return [...passed, ...candidates, ...postponed, ...present(frontier?.run, merge?.target, merge?.favoured, paths)];
}

export function filesOf(progress: Progress): BlockFile[] {
  return namedIn(progress).filter(({ bytes }) => bytes > 0);
}

export function totalOf(measure: "bytes" | "records", files: readonly BlockFile[]): number {
  return files.reduce((sum, file) => sum + file[measure], 0);
}

/** Without the candidates, most of which are duplicates. */
export function statesIn({ passed, frontier }: Progress): number {
  return totalOf("records", passed) + (frontier?.run.records ?? 0);
}
