/** What a network must keep track of, so that a strategy can be played in it. */
import { Frame } from "../explore/frame.ts";
import type { Expression } from "../language/checked.ts";
import type { Observation } from "../network/clock-bounds.ts";
import { maskOf } from "../network/layout.ts";
import { leafCount } from "../network/leaves.ts";
import { Network } from "../network/network.ts";
import { FREE } from "../zones/zones.ts";
import { clocksIn, regionsOf, type Table } from "./table.ts";

const ROWS_BETWEEN_POLLS = 1024;

export interface Needs {
  /** The variables that the strategy reads where the network would forget them. */
  readonly observations: Observation[];
  /** The clocks that it reads where they are inactive. */
  readonly clocks: number[];
}

export function needsOf(
  { model, states, plans }: Table,
  observations: readonly Observation[],
  poll?: () => void,
): Needs {
  const network = new Network(model, { observations, forgetsDeadVariables: true, poll });
  const { layout, deadVariables, bounds } = network;
  const frame = new Frame(network, "none", bounds.ofQuery);
  const clocksOfPlan = plans.map((plan) => clocksIn(regionsOf([plan])));
  const forgotten = new Int32Array(states.width);
  const clocks = new Set<number>();
  for (let row = 0; row < states.size; row++) {
    if (row % ROWS_BETWEEN_POLLS === 0) poll?.();
    network.load(states.rows, row * states.stride);
    frame.fit();
    for (const clock of clocksOfPlan[states.planOf(row)]) if (frame.slots[clock] === FREE) clocks.add(clock);
    const mask = states.masks[states.maskIdOf(row)];
    const live = deadVariables?.liveBits(network.locations) ?? mask;
    for (let word = 0; word < states.width; word++) forgotten[word] |= mask[word] & ~live[word];
  }
  const variables = model.variables.filter((variable) => {
    const base = layout.addressOf(variable) as number;
    const cells = layout.cells.slice(base, base + leafCount(variable.type));
    return cells.some((cell) => (forgotten[cell.word] >> cell.shift) & maskOf(cell));
  });
  return {
    observations: variables.map((variable) => {
      const predicate: Expression = { kind: "variable", variable, type: variable.type, span: variable.span };
      return { predicate, polarity: "both" };
    }),
    clocks: [...clocks],
  };
}
