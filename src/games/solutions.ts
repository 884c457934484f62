/** Each kind of game, from a model to its solution. All but `decide` need the CPU back end. */
import { type Run, Stopped, type Task } from "../explore/run.ts";
import type { CheckedModel, Expression, Objective } from "../language/checked.ts";
import { Network } from "../network/network.ts";
import { atMost, type Bound, below, constantOf, isStrict, MAX_CONSTANT } from "../zones/bound.ts";
import { Constraints } from "../zones/constraints.ts";
import { EMPTY } from "../zones/zones.ts";
import { type Arena, arenaFor, INITIAL_STATE } from "./arena.ts";
import { Board } from "./board.ts";
import { withHandicaps } from "./handicap.ts";
import { History } from "./history.ts";
import { Labels } from "./labels.ts";
import { Region } from "./region.ts";
import { rulesFor } from "./rules.ts";
import type { Handicap, Variant } from "./shapes.ts";
import { Game } from "./sotftr.ts";

/** How much of a game must be known: who wins, how, or every winning move. */
export type Depth = "verdict" | "deterministic" | "permissive";

/** Its sets are exact on the valuations that a play can reach. */
export interface Solution {
  readonly arena: Arena;
  readonly domains: Region;
  readonly kind: Objective["kind"];
  readonly isWon: boolean;
  /** Where the environment wins for "weakUntil", and otherwise where the controller does. */
  readonly region: Region;
  /** How `region` grew; for a lost Büchi game, how its complement did, round by round. */
  readonly history: History;
  /** In a won Büchi game: the visits to the goal that the controller survives. */
  readonly visits?: Region;
  /** In a cooperative game: how the two players get to where the controller wins. */
  readonly approach?: History;
}

const HORIZON = MAX_CONSTANT;

function prepare(model: CheckedModel, objective: Objective, depth: Depth, variant: Variant, run: Run): Arena {
  const arena = arenaFor(model, objective, run, variant);
  if (depth !== "verdict") arena.labels = new Labels(run);
  return arena;
}

export function* solve(
  model: CheckedModel,
  objective: Objective,
  depth: Depth,
  run: Run,
  deadline?: Bound,
): Task<Solution> {
  const { kind } = objective;
  const prepared = (on: Run, handicap?: Handicap): Arena =>
    prepare(model, objective, depth, { deadline, handicap }, on);
  if (kind === "buchi" || (kind === "until" && depth === "permissive")) {
    return yield* solveBoard(new Board(prepared(run), run), objective, false, run);
  }
  function* solveOnTheFly(run: Run, handicap?: Handicap): Task<Solution> {
    const arena = prepared(run, handicap);
    const history = new History(run);
    const game = new Game(arena, objective, history);
    const isWon = yield* game.solve();
    const { region } = kind === "until" ? game.won : game.lost;
    return { arena, domains: game.frontier.domains, kind, isWon, region, history };
  }
  // A strategy that wins with a handicap does not offer every winning move.
  return yield* depth === "permissive" ? solveOnTheFly(run) : withHandicaps(model, objective, run, solveOnTheFly);
}

/** Whether the controller wins a reachability or safety game. This alone works on any back end. */
export function* decide(model: CheckedModel, objective: Objective, run: Run): Task<boolean> {
  function* solveOnTheFly(run: Run, handicap?: Handicap): Task<{ isWon: boolean }> {
    return { isWon: yield* new Game(arenaFor(model, objective, run, { handicap }), objective).solve() };
  }
  return (yield* withHandicaps(model, objective, run, solveOnTheFly)).isWon;
}

/** `isWon` says whether the players can together reach a valuation from which the controller wins alone. */
export function* solveTogether(model: CheckedModel, objective: Objective, depth: Depth, run: Run): Task<Solution> {
  const board = new Board(prepare(model, objective, depth, { goesOn: true }, run), run);
  const solution = yield* solveBoard(board, objective, true, run);
  const { kind, region, history, visits } = solution;
  const given = kind === "weakUntil" ? yield* board.complement(region) : region;
  const approach = new History(run);
  board.held = [region, history, visits];
  const hopeful = yield* board.attract(
    { given, isSeed: () => false, apply: (position, sets, won) => position.bothReach(won, sets) },
    approach,
  );
  return { ...solution, isWon: board.holdsInitialValuation(hopeful), approach };
}

function* solveBoard(board: Board, objective: Objective, isWantedEverywhere: boolean, run: Run): Task<Solution> {
  const { arena, domains } = board;
  const { kind } = objective;
  yield* board.explore();
  if (kind === "buchi") return yield* solveBuchi(board, isWantedEverywhere, run);
  const history = new History(run);
  const region = yield* board.attract(rulesFor(objective)[kind === "until" ? "won" : "lost"], history);
  return { arena, domains, kind, isWon: board.holdsInitialValuation(region) === (kind === "until"), region, history };
}

/** Each round gives up the valuations from which the controller cannot force a visit that it survives. */
function* solveBuchi(board: Board, isWantedEverywhere: boolean, run: Run): Task<Solution> {
  const { arena, domains } = board;
  const { zones } = run;
  const losses = new History(run);
  const lost = new Region(run);
  board.held = [losses];
  for (let round = 0; ; round++) {
    const reserved = run.bytes - zones.bytes;
    const visits = yield* board.derive(lost, (position, here, targets) => {
      const goal = position.goal();
      if (goal === EMPTY) return EMPTY;
      const { byDelay, cornered } = position.doomed(here, targets);
      return position.subtract(goal, position.union(byDelay, cornered));
    });
    const history = new History(run);
    const region = yield* board.attract(
      {
        given: visits,
        isSeed: () => false,
        apply: (position, won, given) => position.controllerReaches(given, won, true),
      },
      history,
    );
    const rest = yield* board.complement(region);
    const scratchBytes = run.bytes - zones.bytes - reserved;
    let hasGrown = false;
    for (const state of board.states()) {
      const [old, set] = [lost.at(state), rest.at(state)];
      if (set === old || set === EMPTY || (old !== EMPTY && zones.answer(zones.includes(old, set)))) continue;
      lost.set(state, set);
      losses.record(state, set, round);
      hasGrown = true;
    }
    const isWon = board.holdsInitialValuation(region);
    if (!isWon && !isWantedEverywhere) return { arena, domains, kind: "buchi", isWon, region, history: losses };
    if (!hasGrown) return { arena, domains, kind: "buchi", isWon, region, history, visits };
    run.reserve(-scratchBytes);
  }
}

export interface Optimum {
  readonly value: number;
  readonly strict: boolean;
  /** What a strategy can promise. An optimum that is only approached is missed by less than one unit. */
  readonly deadline: Bound;
}

/**
 * The least time in which the goal can be enforced. The game is solved once, with a distant deadline and the elapsed
 * time free: the latest start that still wins is the optimum away from the deadline.
 */
export function* optimise(
  model: CheckedModel,
  objective: Objective,
  limit: Expression | undefined,
  run: Run,
): Task<Optimum | undefined> {
  const wanted = limit ? initialValue(model, limit, run) : Infinity;
  if (wanted < 0) return undefined;
  const horizon = Math.min(wanted, HORIZON);
  const board = new Board(arenaFor(model, objective, run, { deadline: atMost(horizon) }), run);
  yield* board.explore();
  const won = yield* board.attract(rulesFor(objective).won);
  if (!board.holdsInitialValuation(won)) {
    if (wanted === horizon || !(yield* decide(model, objective, run))) return undefined;
    throw new Stopped(`the goal can be enforced, but not within ${HORIZON} time units, the most that is measured`);
  }
  const { zones } = run;
  const { network, source } = board.arena.graph;
  board.arena.states.load(INITIAL_STATE, network);
  source.fit();
  const { dimension, clocks } = source;
  // The elapsed time has the first slot.
  const othersAtStart = new Constraints();
  for (let slot = 2; slot < dimension; slot++) {
    const value = network.initialClocks[clocks[slot]];
    othersAtStart.add(slot, 0, atMost(value)).add(0, slot, atMost(-value));
  }
  const starts = zones.answer(zones.matrices(zones.restrict(won.at(INITIAL_STATE), othersAtStart)));
  const latest = Math.max(...starts.map((matrix) => matrix[dimension])) as Bound;
  const [value, strict] = [horizon - constantOf(latest), isStrict(latest)];
  return { value, strict, deadline: strict ? below(value + 1) : atMost(value) };
}

function initialValue(model: CheckedModel, expression: Expression, { poll }: Run): number {
  if (expression.kind === "literal") return expression.value;
  const network = new Network(model, { observations: [{ predicate: expression, polarity: "both" }], poll });
  return network.compiler.value(expression)(0);
}
