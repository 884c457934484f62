import { Frame } from "../explore/frame.ts";
import type { CheckedModel } from "../language/checked.ts";
import { present } from "../language/walk.ts";
import { Network } from "../network/network.ts";
import type { ConcreteState } from "../reference/concrete.ts";
import { type Atom, atomsOf, boundOf, fromTriples } from "../reference/formula.ts";
import type { Witness } from "../verify/answer.ts";

/** Names the region of a state, by the clock bounds of the model and the witness's conditions. */
export function regionNamer(
  model: CheckedModel,
  { keeps }: Witness,
  poll: () => void,
): (state: ConcreteState) => string {
  const conditions = present(keeps?.condition, keeps?.trigger);
  const observations = conditions.map(({ predicate }) => ({ predicate, polarity: "both" }) as const);
  const network = new Network(model, { observations, poll });
  const frame = new Frame(network, "max", network.bounds.ofQuery);
  const diagonals = atomsOf(fromTriples([network.bounds.diagonals()]));
  return ({ discrete, clocks }) => {
    frame.fit(Int32Array.from(discrete.slice(0, model.processes.length)));
    const read = [...frame.clocks.subarray(1, frame.dimension)].filter((clock) => frame.isRead(clock));
    const ceilings = read.map(
      (i): Atom => ({ kind: "atom", i, j: 0, bound: boundOf(frame.upper[frame.slots[i]], false) }),
    );
    const sides = diagonals.filter(({ i, j }) => frame.isRead(i) && frame.isRead(j));
    return `${discrete} ${clocks.regionUnder([...ceilings, ...sides])}`;
  };
}
