import { junction, not } from "../language/check/build.ts";
import type { Expression } from "../language/checked.ts";
import type { Condition } from "../language/condition.ts";
import type { Network } from "../network/semantics/network.ts";
import type { MoveName } from "../network/semantics/synchroniser.ts";
import type { Path } from "../search/cycle-search.ts";
import type { Witness } from "../verify/answer.ts";
import type { Ending } from "../verify/endings.ts";
import { type Alphabet, HOLDS, INVALID, type Letter } from "./alphabet.ts";

export const isTimed = ({ type }: Expression): boolean => type.kind === "constraint";

/** The others are delays from one phase into the next. */
const hasEdges = (move: MoveName): boolean => move.length > 0;

/** Starts the loop right after a move with edges, as a witness does. */
function rotated({ moves, states, loop = 0 }: Path): Path {
  const end = loop + moves.slice(loop).findIndex(hasEdges) + 1;
  return {
    moves: [...moves, ...moves.slice(loop, end)],
    states: [...states, ...states.slice(loop + 1, end + 1)],
    loop: end,
  };
}

/** Of a path of the product, which has a loop unless it has an ending. */
export function witnessOf(
  path: Path,
  kind: Ending | "fault" | undefined,
  network: Network,
  atoms: readonly Expression[],
  alphabet: Alphabet,
): Witness {
  const hasPhases = kind !== "fault" && atoms.some(isTimed);
  const { moves: steps, states, loop = 0 } = hasPhases && !kind ? rotated(path) : path;
  const moves = steps.filter(hasEdges);
  const start = steps.slice(0, loop).filter(hasEdges).length;
  const witness: Witness = { network, moves, ending: kind ? { kind } : { kind: "loop", start } };
  if (!hasPhases) return witness;
  const conditions = new Map<Letter, Condition>();
  const stays: Condition[][] = [];
  for (const [at, words] of states.entries()) {
    const letter = words[network.layout.stateWords];
    const condition = conditions.get(letter) ?? conditionOf(letter, atoms, alphabet);
    conditions.set(letter, condition);
    if (at === 0 || hasEdges(steps[at - 1])) stays.push([condition]);
    else stays[stays.length - 1].push(condition);
  }
  // Undoing a symmetry repeats the loop.
  const after = (at: number): Condition[] =>
    stays[kind || at < start ? at : start + ((at - start) % (moves.length - start))];
  return { ...witness, phases: { atoms, after } };
}

/** What a letter asks of the clocks. */
function conditionOf(letter: Letter, atoms: readonly Expression[], alphabet: Alphabet): Condition {
  const literals = alphabet.valuesOf(letter).flatMap((value, at) => {
    const atom = atoms[at];
    return isTimed(atom) && value !== INVALID ? [value === HOLDS ? atom : not(atom, atom.span)] : [];
  });
  return { predicate: junction("&&", literals, atoms[0].span), holds: true };
}
