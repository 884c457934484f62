import { expect, it } from "vitest";
import { availableMemory } from "../../src/platform/memory.ts";

const linux = (files) => availableMemory({ platform: "linux", free: 9000, total: 16000, read: (path) => files[path] });

it("counts on half of a Mac's memory, whose cache is not called free", () => {
  expect(availableMemory({ platform: "darwin", free: 60, total: 16000, read: () => undefined })).toBe(8000);
});

it("takes the free memory where no control group has a limit", () => {
  expect(linux({})).toBe(9000);
  expect(linux({ "/proc/self/cgroup": "0::/\n", "/sys/fs/cgroup/memory.max": "max\n" })).toBe(9000);
});

it("takes the room in the fullest enclosing control group, without its cached files", () => {
  const files = {
    "/proc/self/cgroup": "0::/jobs/17\n",
    "/sys/fs/cgroup/jobs/17/memory.max": "3000\n",
    "/sys/fs/cgroup/jobs/17/memory.current": "100\n",
    "/sys/fs/cgroup/jobs/memory.max": "4000\n",
    "/sys/fs/cgroup/jobs/memory.current": "3500\n",
    "/sys/fs/cgroup/jobs/memory.stat": "anon 2500\ninactive_file 700\nactive_file 300\n",
  };
  expect(linux(files)).toBe(1500);
});

it("reads the first version of control groups, mounted at a container's own group", () => {
  const files = {
    "/proc/self/cgroup": "5:cpu,cpuacct:/docker/a\n4:memory:/docker/a\n",
    "/sys/fs/cgroup/memory/memory.limit_in_bytes": "2000\n",
    "/sys/fs/cgroup/memory/memory.usage_in_bytes": "900\n",
    "/sys/fs/cgroup/memory/memory.stat": "inactive_file 1\ntotal_inactive_file 400\n",
  };
  expect(linux(files)).toBe(1500);
});
