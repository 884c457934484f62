import { Frame } from "../explore/frame.ts";
import type { Network } from "../network/network.ts";
import type { ConcreteState } from "./concrete.ts";
import { Rational } from "./rational.ts";

/** Names the region of a state. Two states with the same name can take the same moves, for ever. */
export function regionNamer(network: Network): (state: ConcreteState) => string {
  const frame = new Frame(network, "max", network.bounds.ofQuery);
  const diagonals = network.bounds.diagonals();
  return (state) => {
    network.load(state.place.words);
    frame.fit();
    const active = [...frame.clocks.subarray(1, frame.dimension)];
    const small = active.filter(
      (clock) => state.clocks[clock].compare(Rational.of(frame.upper[frame.slots[clock]])) <= 0,
    );
    const fractions = small.map((clock) => state.clocks[clock].minus(Rational.of(state.clocks[clock].floor())));
    const ranks = fractions.map((own) =>
      own.isZero ? -1 : fractions.filter((other) => other.compare(own) < 0).length,
    );
    const sides = diagonals.flatMap((i, at) =>
      at % 3 === 0 && frame.isRead(i) && frame.isRead(diagonals[at + 1])
        ? [state.satisfies([diagonals.slice(at, at + 3)])]
        : [],
    );
    return [state.place.words, small, small.map((clock) => state.clocks[clock].floor()), ranks, sides].join(" ");
  };
}
