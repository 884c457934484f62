import { closeSync, openSync, readSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { formatBytes } from "../output/text.ts";
import { UsageError } from "./exit.ts";

const MAX_INPUT_BYTES = 2 ** 28;
const READ_BYTES = 2 ** 18;

const CAUSES: Readonly<Record<string, string>> = {
  EACCES: "permission denied",
  EISDIR: "it is a folder, not a file",
  ELOOP: "its links form a loop",
  ENAMETOOLONG: "the name is too long",
  ENOENT: "no such file or folder",
  ENOSPC: "no space is left on the device",
  ENOTDIR: "a part of the path is not a folder",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
};

export function describeSystemError(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return CAUSES[code ?? ""] ?? message;
}

/** Counts as it reads, since a pipe has no size to ask for. */
function readBounded(descriptor: number): Uint8Array {
  const parts: Uint8Array[] = [];
  for (let total = 0; total <= MAX_INPUT_BYTES; ) {
    const part = Buffer.allocUnsafe(READ_BYTES);
    const length = readSync(descriptor, part);
    if (length === 0) return Buffer.concat(parts);
    parts.push(length === READ_BYTES ? part : Buffer.from(part.subarray(0, length)));
    total += length;
  }
  throw new Error(`it is larger than ${formatBytes(MAX_INPUT_BYTES)}`);
}

export function readInput(path: string): Uint8Array {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    return readBounded(descriptor);
  } catch (error) {
    throw new UsageError(`cannot read ${path}: ${describeSystemError(error)}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

type Content = string | Uint8Array | Iterable<string>;

function writeAll(path: string, content: Content, flag: string): void {
  const descriptor = openSync(path, flag);
  try {
    const chunks = typeof content === "string" || content instanceof Uint8Array ? [content] : content;
    for (const chunk of chunks) writeFileSync(descriptor, chunk);
  } finally {
    closeSync(descriptor);
  }
}

function replaceFile(path: string, content: Content): void {
  const temporary = join(dirname(path), `.${basename(path).slice(0, 50)}.${process.pid}.tmp`);
  try {
    writeAll(temporary, content, "wx");
    renameSync(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** Leaves either the old file or the whole new one. A link keeps its place, and a device or pipe is written through. */
export function writeAtomically(path: string, content: Content): void {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing === undefined) replaceFile(path, content);
    else if (existing.isFile()) replaceFile(realpathSync(path), content);
    else writeAll(path, content, "w");
  } catch (error) {
    throw new UsageError(`cannot write ${path}: ${describeSystemError(error)}`);
  }
}
