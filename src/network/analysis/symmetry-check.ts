import type { Pace } from "../../base/pace.ts";
import type { CheckedModel, Expression, ScalarSet, Type, Variable } from "../../language/checked.ts";
import { someLeaf } from "../../language/types.ts";
import { NO_BITS, overlap, union } from "./bits.ts";
import { mayBroadcast } from "./channels.ts";
import type { Effects } from "./effects.ts";
import { Fallibility } from "./fallibility.ts";
import { isDiscrete } from "./layout.ts";
import { generatorsOf, isOf } from "./permutation.ts";
import { clip, type Ranges } from "./ranges.ts";
import { type Keys, RenamedCode } from "./renamed-code.ts";

/** This also rules out strings, which are numbered as one huge scalar set. */
const MOST_MEMBERS = 4096;
/** Each set costs a pass over the model, and time in every transition. The largest are tried. */
const MOST_SETS = 16;

function candidatesOf(model: CheckedModel, pace: Pace): ScalarSet[] {
  const types = new Set<Type>(model.variables.map(({ type }) => type));
  for (const { indices } of model.processes) for (const { type } of indices) types.add(type);
  const sets = new Set<ScalarSet>();
  for (const type of types) {
    pace();
    if (type.kind === "array") types.add(type.index).add(type.element);
    if (type.kind === "struct") for (const field of type.fields) types.add(field.type);
    if (type.kind === "int" && type.scalar) sets.add(type.scalar);
  }
  return [...sets]
    .filter(({ size }) => size > 1 && size <= MOST_MEMBERS)
    .sort((first, second) => second.size - first.size)
    .slice(0, MOST_SETS);
}

/** The receivers of a broadcast update in the order of their processes, so no member may affect another there. */
function receiversCommute({ processes }: CheckedModel, set: ScalarSet, effects: Effects): boolean {
  let [read, changed] = [NO_BITS, NO_BITS];
  return processes.every(({ indices, edges, locations }) => {
    const listens = edges.filter(({ sync }) => sync && !sync.sends && mayBroadcast(sync.channel));
    if (listens.length === 0 || !indices.some(({ type }) => isOf(type, set))) return true;
    const isBranch = (location: number): boolean => locations[location].kind === "branch";
    const chained = edges.filter(({ source, target }) => isBranch(source) || isBranch(target));
    const mayChain = listens.some(({ source, target }) => isBranch(source) || isBranch(target));
    const own = [...listens, ...(mayChain ? chained : [])].map(({ updates }) => effects.of(updates));
    const reads = own.map((effect) => effect.reads).reduce(union);
    const changes = own.map((effect) => effect.changes).reduce(union);
    if (overlap(changes, read) || overlap(changed, union(reads, changes))) return false;
    [read, changed] = [union(read, reads), union(changed, changes)];
    return true;
  });
}

/**
 * Clock bounds and bit fields rest on the ranges, so those must also hold after a permutation. They can differ where the
 * members have the same code but start with different values.
 */
function keepsRange(from: Variable, to: Variable, set: ScalarSet, ranges: Ranges): boolean {
  return !someLeaf(from.type, (leaf) => {
    if (!isDiscrete(leaf) || isOf(leaf, set)) return false;
    const [old, taken] = [from, to].map((variable) => clip(ranges.ofVariable(variable), leaf));
    return old.min !== taken.min || old.max !== taken.max;
  });
}

/**
 * The scalar sets whose permutations are proved to be symmetries of the network and of the observed expressions. The
 * proof is on the instantiated code, so it does not matter what has been folded into it: renaming the members must turn
 * the code of each process into that of its partner, and all other code into itself. The initial state need not be
 * symmetric, since a search then visits a permutation of each state that it would have visited.
 */
export function interchangeableSets(
  model: CheckedModel,
  observed: readonly Expression[],
  ranges: Ranges,
  effects: Effects,
  pace: Pace,
): ScalarSet[] {
  const fallibility = new Fallibility(ranges, pace);
  return candidatesOf(model, pace).filter((set) => {
    if (!receiversCommute(model, set, effects)) return false;
    const keys: Keys = new Map();
    const identity = Int32Array.from({ length: set.size }, (_, member) => member);
    const original = new RenamedCode(model, set, identity, keys, fallibility, pace);
    const common = original.ofCommonCode(observed);
    const processes = model.processes.map((_, process) => original.ofProcess(process));
    if (original.seesOrder) return false;
    return generatorsOf(set.size).every((generator) => {
      const renamed = new RenamedCode(model, set, generator, keys, fallibility, pace);
      return (
        processes.every((_, process) => renamed.ofProcess(process) === processes[renamed.partners[process]]) &&
        renamed.ofCommonCode(observed) === common &&
        model.variables.every((variable) => keepsRange(variable, renamed.partnerOf(variable), set, ranges))
      );
    });
  });
}
