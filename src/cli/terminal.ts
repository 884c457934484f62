import type { Progress } from "../index.ts";
import { formatProgress } from "../output/text.ts";

const ERASE_LINE = "\r\x1b[K";

function isTerminal(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && process.env.TERM !== "dumb";
}

export function wantsColour(): boolean {
  return isTerminal(process.stdout) && process.stdout.hasColors();
}

/** Runs `work` with a callback that keeps one line of a terminal up to date, and erases the line afterwards. */
export async function withProgressLine<T>(
  label: string,
  work: (onProgress: ((progress: Progress) => void) | undefined) => Promise<T>,
): Promise<T> {
  const { stderr } = process;
  if (!isTerminal(stderr)) return work(undefined);
  try {
    // A line that wraps could not be erased.
    const clip = (line: string): string => line.slice(0, (stderr.columns || 80) - 1);
    return await work((progress) => stderr.write(ERASE_LINE + clip(`${label} ${formatProgress(progress)}`)));
  } finally {
    stderr.write(ERASE_LINE);
  }
}
