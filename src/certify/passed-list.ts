import type { StateId } from "../base/state-store.ts";
import type { ImmediateContext } from "../context/context.ts";
import { isDiscrete } from "../network/analysis/layout.ts";
import { Federation } from "../reference/federation.ts";
import { close } from "../reference/matrix.ts";
import type { StateVector } from "../reference/state.ts";
import type { CoveringList } from "../search/lists/covering.ts";
import type { ZoneGraph } from "../zone-graph/zone-graph.ts";
import { UNBOUNDED } from "../zones/bound.ts";
import type { Invariant } from "./invariant.ts";

/** Offers the passed list of a finished search as an invariant, without a copy. Dead variables are left open. */
export function invariantOf(
  list: CoveringList,
  { network, source }: ZoneGraph,
  vector: StateVector,
  context: ImmediateContext,
): Invariant {
  const { states, passed } = list;
  const { layout, machine, words, locations, deadVariables } = network;
  const { zones } = context;
  const cells = layout.cells.slice(0, layout.stateCells);
  const varying = [...cells.keys()].filter((address) => cells[address].bits > 0);
  const constants = cells.map(({ type }, address) =>
    isDiscrete(type) ? machine.load(address) : vector.initial[address],
  );
  return {
    size: states.size,
    at(index) {
      states.load(index as StateId, network);
      source.update();
      const live = deadVariables?.liveBits(locations);
      const discrete = constants.slice();
      for (const address of varying) {
        const { word, shift } = cells[address];
        discrete[address] = live && !((live[word] >> shift) & 1) ? NaN : machine.load(address);
      }
      const { dimension } = source;
      const matrices = zones.matricesOf(passed.union(index)).map((bounds) =>
        close(dimension, (row, column) => {
          const bound = bounds[row * dimension + column];
          return bound === UNBOUNDED ? Infinity : bound;
        }),
      );
      zones.discard();
      const clocks = [...source.clocks.subarray(0, dimension)];
      return {
        discrete,
        valuations: Federation.of(
          clocks,
          matrices.filter((matrix) => matrix !== undefined),
        ),
      };
    },
    indexOf(discrete) {
      for (const address of varying) {
        machine.put(address, Number.isNaN(discrete[address]) ? cells[address].initial : discrete[address]);
      }
      network.load(words);
      deadVariables?.forget(words, locations);
      return states.find(words, 0);
    },
  };
}
