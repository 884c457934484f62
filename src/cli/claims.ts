/** The files that this run reads and writes, so that no output lands on an input or on another output. */
import { type BigIntStats, fstatSync, lstatSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, sep } from "node:path";

/** By real path and by inode: the file's part in the run, in words. */
const roles = new Map<string, string>();

function inodeOf(stats: BigIntStats | undefined): string[] {
  return stats?.isFile() && stats.ino !== 0n ? [`${stats.dev}:${stats.ino}`] : [];
}

function statusOf(path: string): BigIntStats | undefined {
  return statSync(path, { bigint: true, throwIfNoEntry: false });
}

/** Where a write to `path` lands: every link is followed, even one to a file that is not there yet. */
export function targetOf(path: string): string {
  // Only the native call resolves `link/..` as the system does.
  if (statusOf(path)) return realpathSync.native(path);
  const folder = realpathSync.native(dirname(path));
  const file = join(folder, basename(path));
  if (!lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()) return file;
  const link = readlinkSync(file);
  return targetOf(isAbsolute(link) ? link : folder + sep + link);
}

/** None for a device or a pipe, which any number of outputs may share. */
function keysOf(path: string): string[] {
  const stats = statusOf(path);
  return stats && !stats.isFile() ? [] : [targetOf(path), ...inodeOf(stats)];
}

/** An output that is read back stays an output. */
export function claimInput(path: string): void {
  try {
    for (const key of statusOf(path) ? keysOf(path) : []) if (!roles.has(key)) roles.set(key, `the input ${path}`);
  } catch {
    // Reading it reports what is wrong.
  }
}

function redirectedRole(keys: readonly string[]): string | undefined {
  const isAmongKeys = (descriptor: number): boolean =>
    inodeOf(fstatSync(descriptor, { bigint: true })).some((key) => keys.includes(key));
  return isAmongKeys(1) ? "standard output" : isAmongKeys(2) ? "standard error" : undefined;
}

/** Throws if the file has another role. */
export function claimOutput(path: string, role: string): void {
  const keys = keysOf(path);
  const rival = keys.map((key) => roles.get(key) ?? role).find((other) => other !== role) ?? redirectedRole(keys);
  if (rival !== undefined) throw new Error(`it would overwrite ${rival}`);
  for (const key of keys) roles.set(key, role);
}

/** Replacing a file gives it a new inode, and frees the old one for any other file. */
export function replaceClaimed(path: string, role: string, replace: () => void): void {
  claimOutput(path, role);
  const before = inodeOf(statusOf(path));
  replace();
  for (const key of before) roles.delete(key);
  for (const key of keysOf(path)) roles.set(key, role);
}
