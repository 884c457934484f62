import { ListStore } from "../base/list-store.ts";
import { PagedInts } from "../base/paged-ints.ts";
import type { StateId } from "../base/state-store.ts";
import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import { EMPTY, type Federation, type Stored, type Ticket } from "../zones/zones.ts";
import type { Arena } from "./arena.ts";
import { BackwardWorklist } from "./backward-worklist.ts";
import type { Delegator } from "./delegation.ts";
import type { LocalGame } from "./local-games.ts";
import type { FixpointOperator } from "./operators.ts";
import { PendingStates } from "./pending-states.ts";
import { Predecessors } from "./predecessors.ts";
import { StateSet } from "./state-set.ts";

interface Update {
  readonly state: StateId;
  readonly equation: number;
  readonly result: Ticket<Stored> | undefined;
  readonly isKnown: Ticket<boolean> | undefined;
}

const MOST_REMEMBERED = 1 << 20;
const UNSOLVED = -1;
const HELD = "held";

/** The backward half of the solver: grows a winning region, state by state, to the least fixpoint of an operator. */
export class Attractor {
  readonly region: StateSet;
  /** Called each time the set of a state has grown. */
  onGrowth: ((state: StateId) => void) | undefined;
  /** Set once there are workers. The fixpoint is then reached only if no equation is outstanding either. */
  delegator: Delegator | undefined;
  /** By equation that a worker has: the states that wait for its solution. */
  private readonly delegated = new Map<number, StateId[]>();
  private readonly pending: PendingStates;
  private readonly waiting: BackwardWorklist;
  /** Many states pose the same equation, the same local game over the same sets, so solutions are remembered. */
  private readonly equations: ListStore;
  private readonly solutions: PagedInts;
  private readonly targets: Stored[] = [];
  private readonly operator: FixpointOperator;
  private readonly arena: Arena;
  private readonly domains: StateSet;
  private readonly context: QueryContext;

  constructor(operator: FixpointOperator, arena: Arena, domains: StateSet, context: QueryContext) {
    this.operator = operator;
    this.arena = arena;
    this.domains = domains;
    this.context = context;
    this.region = new StateSet(context.budget);
    this.waiting = new BackwardWorklist(context.budget);
    this.pending = new PendingStates(arena, this.revisit);
    this.equations = new ListStore(context.budget);
    this.solutions = new PagedInts(context.budget);
  }

  get isStable(): boolean {
    return this.waiting.size === 0 && this.pending.ready.length === 0;
  }

  /** Schedules an opened state, whose domain or targets have changed. */
  readonly revisit = (state: StateId): void => this.waiting.add(state);

  /** Drops what is remembered about stored federations, before a collection. */
  forget(): void {
    this.equations.clear();
    this.delegated.clear();
  }

  /** Re-evaluates one batch of states, and schedules the predecessors of those that grew. */
  *advance(): Task<void> {
    const { waiting, region, pending } = this;
    const { zones } = this.context;
    if (this.equations.size > MOST_REMEMBERED) this.forget();
    const updates: Update[] = [];
    // Workers need more work after each equation that this thread solves itself.
    const most = this.delegator ? 1 : zones.batchSize;
    for (let left = 16 * zones.batchSize; left > 0 && updates.length < most && !this.isStable; left--) {
      const released = pending.ready.pop();
      const state = released ?? waiting.take();
      if (released === undefined && this.delegator && pending.postpones(state)) continue;
      const update = this.pose(state);
      if (update === undefined) pending.finish(state);
      else if (update !== HELD) updates.push(update);
    }
    yield zones.run();
    for (const { state, equation, result, isKnown } of updates) {
      if (result !== undefined) this.solutions.set(equation, zones.answer(result));
      const solution = this.solutions.get(equation) as Stored;
      const isNew = solution !== EMPTY && solution !== region.at(state);
      if (isNew && (isKnown === undefined || !zones.answer(isKnown))) this.grow(state, solution);
      pending.finish(state);
    }
    zones.discard();
  }

  private grow(state: StateId, set: Stored): void {
    this.region.set(state, set);
    this.onGrowth?.(state);
    this.arena.forEachPredecessor(state, this.revisit);
  }

  private delegate(delegator: Delegator, equation: number, state: StateId, domain: Stored): boolean {
    const { delegated, region } = this;
    if (delegated.get(equation)?.push(state)) return true;
    const states = [state];
    const isTaken = delegator.delegate(this.operator, state, domain, this.targets, (solution) => {
      if (delegated.get(equation) === states) {
        delegated.delete(equation);
        this.solutions.set(equation, solution);
      }
      for (const each of states) {
        if (!delegator.zones.contains(region.at(each), solution)) this.grow(each, solution);
        this.pending.finish(each);
      }
    });
    if (isTaken) delegated.set(equation, states);
    return isTaken;
  }

  private pose(state: StateId): Update | typeof HELD | undefined {
    const { arena, region, equations, targets } = this;
    const { zones } = this.context;
    const local = arena.localGameOf(state) as LocalGame;
    const domain = this.domains.at(state);
    const old = region.at(state);
    if (old === domain) return undefined;
    if (this.pending.waitsForTarget(state, local.actions.length)) return HELD;
    const given = this.operator.given?.at(state) ?? EMPTY;
    let isRelevant = given !== EMPTY || this.operator.isSeed(local);
    for (let action = 0; action < local.actions.length; action++) {
      targets[action] = region.at(arena.target(state, action));
      if (targets[action] !== EMPTY) isRelevant = true;
    }
    if (!isRelevant) return undefined;

    const known = equations.size;
    equations.push(local.id);
    equations.push(domain);
    equations.push(given);
    equations.pushAll(targets, local.actions.length);
    const equation = equations.finish();
    if (equation === known) this.solutions.set(equation, UNSOLVED);
    let solution: Federation = this.solutions.get(equation) as Stored;
    let result: Ticket<Stored> | undefined;
    if (solution === UNSOLVED) {
      arena.workload.addEquation(targets, local.actions.length);
      // A worker works out the local game anew, without the zones that pruned it.
      if (this.delegator && !arena.pruned.has(state) && this.delegate(this.delegator, equation, state, domain)) {
        this.pending.hold(state);
        return HELD;
      }
      solution = this.operator.apply(new Predecessors(zones, local, domain), targets, given);
      solution = solution === EMPTY ? solution : zones.merge(solution);
      result = zones.keep(solution);
    } else if (solution === old || solution === EMPTY) {
      return undefined;
    }
    return { state, equation, result, isKnown: old === EMPTY ? undefined : zones.includes(old, solution) };
  }
}
