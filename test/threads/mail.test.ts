// The stations of several threads, driven in turns by one, so that a seed fixes how their steps interleave.
import { expect, test } from "vitest";
import { Control, FOUND, RING_WORDS } from "../../src/parallel/control.ts";
import { Endpoint } from "../../src/parallel/endpoint.ts";
import { atMost } from "../../src/zones/bound.ts";
import { CpuZones } from "../../src/zones/cpu/cpu-zones.ts";
import { EMPTY } from "../../src/zones/zones.ts";
import { sized } from "../small.ts";
import { seededRandom, toConstraints } from "../zones/arbitraries.ts";

const THREADS = 3;
/** One zone of this dimension does not fit in a ring. */
const HUGE = Math.ceil(Math.sqrt(RING_WORDS)) + 1;

function setFor(zones, number) {
  if (number % 17 === 0) return EMPTY;
  const universe = zones.universe(number % 101 === 0 ? HUGE : 3 + (number % 7));
  const upTo = (clock) => zones.restrict(universe, toConstraints([[clock, 0, atMost(number % 40)]]));
  const set = number % 3 === 0 ? zones.union(upTo(1), upTo(2)) : upTo(1);
  return number % 5 === 0 ? set : zones.answer(zones.keep(set));
}

test.each(sized([1], [1, 2, 3]))("every message arrives whole, and only then is the work over (seed %i)", (seed) => {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  const control = new Control(THREADS);
  const pools = Array.from({ length: THREADS }, () => new CpuZones());
  const stations = pools.map((zones, self) => new Endpoint(control, self, zones, 2));
  const unread = new Set();
  let messages = 0;
  const send = (from, hops) => {
    const [number, to] = [++messages, (from + 1 + below(THREADS - 1)) % THREADS];
    unread.add(number);
    stations[from].send(to, Int32Array.of(from, to), 0, setFor(pools[from], number), 16 * number + hops);
  };
  send(0, 11);
  for (let isOver = false; !isOver; ) {
    const self = below(THREADS);
    const zones = pools[self];
    const hadMail = stations[self].exchange((words, offset, set, tag, sender) => {
      const expected = setFor(zones, tag >> 4);
      expect([words[offset], words[offset + 1], unread.delete(tag >> 4)]).toEqual([sender, self, true]);
      expect(zones.answer(zones.keep(set))).toBe(zones.answer(zones.keep(expected)));
      if (tag % 16 > 0) for (const _ of [1, 2]) send(self, (tag % 16) - 1);
    });
    zones.discard();
    if (below(10) === 0) zones.collect([]);
    isOver = !hadMail && stations[self].rest();
  }
  expect([messages, unread.size]).toEqual([2 ** 12 - 1, 0]);
});

test("the work is not over while part of a message is unposted, however quickly the rest is fetched", () => {
  const control = new Control(2);
  const pools = [new CpuZones(), new CpuZones()];
  const [first, worker] = pools.map((zones, self) => new Endpoint(control, self, zones, 1));
  let delivered = 0;
  first.send(1, Int32Array.of(0), 0, pools[0].universe(HUGE), 0);
  control.wake = (thread) => {
    if (thread === 0) return;
    while (worker.exchange(() => delivered++));
    worker.rest();
  };
  expect([first.rest(), delivered]).toEqual([false, 0]);
  expect([first.rest(), delivered]).toEqual([true, 1]);
});

test("a late find for an old order does not hide one for a newer", () => {
  const control = new Control(3);
  const signals = [1, 5, 3, 6].map((command) => {
    control.reportFind(command);
    return control.signals[FOUND];
  });
  expect(signals).toEqual([1, 5, 5, 6]);
});
