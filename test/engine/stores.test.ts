import { expect, test } from "vitest";
import { Budget } from "../../src/base/budget.ts";
import { CollapsedStore } from "../../src/base/collapsed-store.ts";
import { PackedStore } from "../../src/base/packed-store.ts";
import { type StateId, StateStore } from "../../src/base/state-store.ts";
import { RUNS } from "../properties/scale.ts";
import { Dice } from "../random/dice.ts";

const budget = () => new Budget({ deadline: Infinity, bytes: Infinity });

/** Changes a few fields of a state, and now and then one that has not changed before. */
function* batches(dice: Dice, width: number): Iterable<Int32Array> {
  const state = Int32Array.from({ length: width }, () => dice.below(2 ** 32));
  const newField = () => [
    dice.below(width),
    (dice.chance(5) ? -1 : 2 ** dice.between(1, 5) - 1) << dice.pick([0, dice.below(32)]),
  ];
  const fields = [newField()];
  const growth = dice.pick([2, 10, 40]);
  for (let round = 0; round < 50; round++) {
    const batch = dice.list(1, 6, () => {
      if (dice.chance(growth)) fields.push(newField());
      const [word, mask] = dice.pick(fields);
      if (dice.chance(70)) state[word] ^= mask & dice.below(2 ** 32);
      return [...state];
    });
    yield Int32Array.from(batch.flat());
  }
}

test("compressed stores number states as the plain one does", () => {
  const widths = new Set<number>();
  for (let seed = 0; seed < 20 * RUNS; seed++) {
    const dice = new Dice(seed);
    const width = dice.between(7, 20);
    const plain = new StateStore(width, budget());
    const packed = new PackedStore(width, budget(), dice.below(200));
    const stores = [packed, new CollapsedStore(width, budget())];
    const [given, wanted]: unknown[][] = [[], []];
    for (const batch of batches(dice, width)) {
      const offsets = [...Array(batch.length / width).keys()].map((at) => at * width);
      const found = plain.find(batch, 0);
      const ids = offsets.map((offset) => plain.intern(batch, offset));
      const some = dice.below(plain.size) as StateId;
      for (const store of stores) {
        const hashes: number[] = [];
        given.push(store.find(batch, 0));
        if (dice.chance(50)) store.prefetch(batch, offsets.length, hashes);
        given.push(offsets.map((offset, at) => store.intern(batch, offset, hashes[at])).join());
        const { words, offset } = store.locate(some, { words: batch, offset: 0 });
        given.push(words.slice(offset, offset + width).join());
        wanted.push(found, ids.join(), plain.wordsOf(some).join());
      }
      widths.add(packed.storedWidth);
    }
    expect(given).toEqual(wanted);
  }
  expect([...widths]).toEqual(expect.arrayContaining([1, 2, 3]));
});
