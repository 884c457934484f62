/** What a network must keep track of, so that a strategy can be played in it. */

import type { Expression } from "../language/checked.ts";
import { leafCount } from "../language/leaves.ts";
import type { VisibleExpression } from "../network/analysis/clock-bounds.ts";
import { maskOf } from "../network/analysis/layout.ts";
import { Network } from "../network/semantics/network.ts";
import { ActiveClocks } from "../zone-graph/active-clocks.ts";
import { FREE } from "../zones/zones.ts";
import { clocksIn, regionsOf, type Table } from "./table.ts";

const ROWS_BETWEEN_POLLS = 1024;

export interface Needs {
  /** The variables that the strategy reads where the network would forget them. */
  readonly visible: VisibleExpression[];
  /** The clocks that it reads where they are inactive. */
  readonly clocks: number[];
}

export function needsOf(
  { model, states, plans }: Table,
  visible: readonly VisibleExpression[],
  poll?: () => void,
): Needs {
  const network = new Network(model, { visible, forgetsDeadVariables: true, poll });
  const { layout, deadVariables, bounds } = network;
  const activeClocks = new ActiveClocks(network, "none", bounds.ofQuery);
  const clocksOfPlan = plans.map((plan) => clocksIn(regionsOf([plan])));
  const forgotten = new Int32Array(states.width);
  const clocks = new Set<number>();
  for (let row = 0; row < states.size; row++) {
    if (row % ROWS_BETWEEN_POLLS === 0) poll?.();
    network.load(states.rows, row * states.stride);
    activeClocks.update();
    for (const clock of clocksOfPlan[states.planOf(row)]) if (activeClocks.slots[clock] === FREE) clocks.add(clock);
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
    visible: variables.map((variable) => {
      const predicate: Expression = { kind: "variable", variable, type: variable.type, span: variable.span };
      return { predicate, polarity: "both" };
    }),
    clocks: [...clocks],
  };
}
