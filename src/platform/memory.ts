import { readFileSync } from "node:fs";
import { freemem, totalmem } from "node:os";

/** What the system says of its memory. */
export interface System {
  readonly platform: string;
  readonly free: number;
  readonly total: number;
  /** Undefined if there is no such file. */
  read(path: string): string | undefined;
}

/** Where each version of Linux's control groups keeps its figures. */
const CGROUPS = [
  {
    member: /^0::(.*)$/m,
    root: "/sys/fs/cgroup",
    limit: "memory.max",
    usage: "memory.current",
    cache: /^(?:in)?active_file (\d+)/gm,
  },
  {
    member: /^\d+:(?:[^:]*,)?memory(?:,[^:]*)?:(.*)$/m,
    root: "/sys/fs/cgroup/memory",
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    cache: /^total_(?:in)?active_file (\d+)/gm,
  },
];

/** The room in each control group that holds this process. Cached files count as used, but give way. */
function* roomInCgroups({ read, total }: System): Iterable<number> {
  const memberships = read("/proc/self/cgroup") ?? "";
  for (const { member, root, limit, usage, cache } of CGROUPS) {
    const names = member.exec(memberships)?.[1].split("/").filter(Boolean);
    for (let depth = 0; names && depth <= names.length; depth++) {
      const folder = [root, ...names.slice(0, depth)].join("/");
      const bytes = Number.parseInt(read(`${folder}/${limit}`) ?? "", 10);
      if (!(bytes < total)) continue;
      const cached = [...(read(`${folder}/memory.stat`) ?? "").matchAll(cache)].reduce((sum, [, n]) => sum + +n, 0);
      yield bytes - Math.max(0, Number(read(`${folder}/${usage}`) ?? 0) - cached);
    }
  }
}

function thisSystem(): System {
  const read = (path: string): string | undefined => {
    try {
      return readFileSync(path, "utf8");
    } catch {
      return undefined;
    }
  };
  const total = totalmem();
  return { platform: process.platform, free: Math.min(freemem(), process.constrainedMemory() || total), total, read };
}

/** The bytes that this process could still allocate, within a container's limit if there is one. */
export function availableMemory(system = thisSystem()): number {
  const { platform, free, total } = system;
  if (platform === "linux") return Math.max(0, Math.min(free, ...roomInCgroups(system)));
  // Elsewhere but on Windows, "free" leaves out the cache, which fills nearly all the memory that is unused.
  return platform === "win32" ? free : Math.max(free, total / 2);
}
