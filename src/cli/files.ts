import { closeSync, openSync, readSync } from "node:fs";
import { formatBytes } from "../output/text.ts";
import { claimInput } from "./claims.ts";
import { UsageError } from "./exit.ts";

const MAX_INPUT_BYTES = 2 ** 28;
const READ_BYTES = 2 ** 18;

const CAUSES: Readonly<Record<string, string>> = {
  EACCES: "permission denied",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would be too large",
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
    claimInput(path);
    return readBounded(descriptor);
  } catch (error) {
    throw new UsageError(`cannot read ${path}: ${describeSystemError(error)}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
