// A small plant that the tests can simulate by themselves.
import { loadModel } from "../../src/index.ts";

/** A job comes at any time, and must be served more than 2 and at most 4 units later. `last` is dead while idle. */
export const PLANT = `
clock x;
int[0,3] served;
int[0,2] last;
process Plant() {
  state Idle, Busy, Broken;
  init Idle;
  trans
    Idle -u-> Busy { select size : int[1,2]; assign x = 0, last = size; },
    Busy -> Idle { guard x > 2 && last == 1; assign served = (served + 1) % 4; },
    Busy -> Idle { guard x >= 4 && last == 2; assign served = (served + 1) % 4; },
    Busy -> Broken { },
    Busy -u-> Broken { guard x > 4; };
}
system Plant;`;

export const SAFE = "control: A[] not Plant.Broken";

export const textOf = (strategy, format) => [...strategy.write(format)].join("");

export async function synthesise(source, formula, wanted = "deterministic") {
  const model = loadModel(source);
  const { strategy, reason } = await model.verify(formula, { strategy: wanted });
  if (!strategy) throw new Error(reason);
  return { model, strategy };
}
