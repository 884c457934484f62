import type { Budget } from "../base/budget.ts";
import type { Variable } from "../language/checked.ts";
import { declaredRange } from "../network/analysis/ranges.ts";
import { selectedValues } from "../network/codegen/compiler.ts";
import type { MoveName } from "../network/semantics/synchroniser.ts";
import type { Witness } from "../verify/answer.ts";

/** A rough size on the JavaScript heap. */
const MOVE_BYTES = 100;

function selectionOf(select: readonly Variable[], values: readonly number[]): number {
  return select.reduce((selection, { type }, at) => {
    const { min, max } = declaredRange(type);
    return selection * (max - min + 1) + values[at] - min;
  }, 0);
}

/**
 * Takes a path of representatives back to a path of the network, by undoing on each move the permutations of those before
 * it. A loop may end in a permutation of its first state, so it is repeated until that is the identity.
 */
export function unfolded(witness: Witness, budget: Budget): Witness {
  const { network, moves, ending } = witness;
  const { knownSymmetry: symmetry, model } = network;
  if (!symmetry) return witness;
  const toRun = symmetry.identity();
  const unfold = (name: MoveName): MoveName => {
    const edges: number[][] = [];
    let at = 0;
    for (; at < name.length && name[at] >= 0; at += 3) {
      const [process, edge, selection] = name.slice(at, at + 3);
      const select = selectedValues(model.processes[process].edges[edge].select, selection);
      const real = symmetry.edgeUnder(toRun, { process, edge, select });
      edges.push([
        real.process,
        real.edge,
        selectionOf(model.processes[real.process].edges[real.edge].select, real.select),
      ]);
    }
    for (; at < name.length; at++) symmetry.undo(toRun, ~name[at]);
    budget.reserve(MOVE_BYTES);
    budget.poll();
    // The receivers follow the sender in the order of their processes.
    const rank = ([process]: number[]): number => (process === edges[0][0] ? -1 : process);
    return edges.toSorted((first, second) => rank(first) - rank(second)).flat();
  };
  if (ending.kind !== "loop") return { ...witness, moves: moves.map(unfold) };
  const real = moves.slice(0, ending.start).map(unfold);
  const atStart = toRun.slice();
  do for (const move of moves.slice(ending.start)) real.push(unfold(move));
  while (toRun.some((image, point) => image !== atStart[point]));
  return { ...witness, moves: real };
}
