import { ListStore } from "../explore/list-store.ts";
import { PagedInts } from "../explore/paged-ints.ts";
import type { Run, Task } from "../explore/run.ts";
import type { StateId } from "../explore/state-store.ts";
import { EMPTY, type Federation, type Stored, type Ticket } from "../zones/zones.ts";
import type { Arena } from "./arena.ts";
import { Backlog } from "./backlog.ts";
import type { Delegator } from "./delegation.ts";
import { Position } from "./position.ts";
import { Region } from "./region.ts";
import type { Rule } from "./rules.ts";
import type { Shape } from "./shapes.ts";
import { Sweep } from "./sweep.ts";

interface Update {
  readonly state: StateId;
  readonly equation: number;
  readonly result: Ticket<Stored> | undefined;
  readonly isKnown: Ticket<boolean> | undefined;
}

const MOST_REMEMBERED = 1 << 20;
const EFFORT_OF_ACTION = 16;
const UNSOLVED = -1;
const HELD = "held";

/** The backward half of the solver: grows a region, state by state, towards the least fixpoint of a rule. */
export class Attractor {
  readonly region: Region;
  /** Called each time the set of a state has grown. */
  onGrowth: ((state: StateId) => void) | undefined;
  /** Set once other threads help. The attractor is then stable only if they have nothing in hand either. */
  delegator: Delegator | undefined;
  /** By equation in the hands of a helper: the states that wait for its solution. */
  private readonly delegated = new Map<number, StateId[]>();
  private readonly backlog: Backlog;
  private readonly waiting: Sweep;
  /** Many states pose the same equation, the same shape over the same sets, so solutions are remembered. */
  private readonly equations: ListStore;
  private readonly solutions: PagedInts;
  private readonly targets: Stored[] = [];
  private readonly rule: Rule;
  private readonly arena: Arena;
  private readonly domains: Region;
  private readonly run: Run;

  constructor(rule: Rule, arena: Arena, domains: Region, run: Run) {
    this.rule = rule;
    this.arena = arena;
    this.domains = domains;
    this.run = run;
    this.region = new Region(run);
    this.waiting = new Sweep(run);
    this.backlog = new Backlog(arena, this.revisit);
    this.equations = new ListStore(run);
    this.solutions = new PagedInts(run);
  }

  get isStable(): boolean {
    return this.waiting.size === 0 && this.backlog.ready.length === 0;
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
    const { waiting, region, backlog } = this;
    const { zones } = this.run;
    if (this.equations.size > MOST_REMEMBERED) this.forget();
    const updates: Update[] = [];
    // Helpers need more work after each equation that this thread solves itself.
    const most = this.delegator ? 1 : zones.batchSize;
    for (let left = 16 * zones.batchSize; left > 0 && updates.length < most && !this.isStable; left--) {
      const released = backlog.ready.pop();
      const state = released ?? waiting.take();
      if (released === undefined && this.delegator && backlog.postpones(state)) continue;
      const update = this.pose(state);
      if (update === undefined) backlog.finish(state);
      else if (update !== HELD) updates.push(update);
    }
    yield zones.run();
    for (const { state, equation, result, isKnown } of updates) {
      if (result !== undefined) this.solutions.set(equation, zones.answer(result));
      const solution = this.solutions.get(equation) as Stored;
      const isNew = solution !== EMPTY && solution !== region.at(state);
      if (isNew && (isKnown === undefined || !zones.answer(isKnown))) this.grow(state, solution);
      backlog.finish(state);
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
    const { zones } = this.run;
    if (delegated.get(equation)?.push(state)) return true;
    const states = [state];
    const isTaken = delegator.delegate(this.rule, state, domain, this.targets, (solution) => {
      if (delegated.get(equation) === states) {
        delegated.delete(equation);
        this.solutions.set(equation, solution);
      }
      for (const each of states) {
        if (!zones.answer(zones.includes(region.at(each), solution))) this.grow(each, solution);
        this.backlog.finish(each);
      }
    });
    if (isTaken) delegated.set(equation, states);
    return isTaken;
  }

  private pose(state: StateId): Update | typeof HELD | undefined {
    const { arena, region, equations, targets } = this;
    const { zones } = this.run;
    const shape = arena.shapeOf(state) as Shape;
    const domain = this.domains.at(state);
    const old = region.at(state);
    if (old === domain) return undefined;
    if (this.backlog.waitsForTarget(state, shape.actions.length)) return HELD;
    const given = this.rule.given?.at(state) ?? EMPTY;
    let isRelevant = given !== EMPTY || this.rule.isSeed(shape);
    for (let action = 0; action < shape.actions.length; action++) {
      targets[action] = region.at(arena.target(state, action));
      if (targets[action] !== EMPTY) isRelevant = true;
    }
    if (!isRelevant) return undefined;

    const known = equations.size;
    equations.push(shape.id);
    equations.push(domain);
    equations.push(given);
    equations.pushAll(targets, shape.actions.length);
    const equation = equations.finish();
    if (equation === known) this.solutions.set(equation, UNSOLVED);
    let solution: Federation = this.solutions.get(equation) as Stored;
    let result: Ticket<Stored> | undefined;
    if (solution === UNSOLVED) {
      this.run.effort += EFFORT_OF_ACTION * shape.actions.length;
      // A helper works out the shape anew, without the zones that pruned it.
      if (this.delegator && !arena.pruned.has(state) && this.delegate(this.delegator, equation, state, domain)) {
        this.backlog.hold(state);
        return HELD;
      }
      solution = this.rule.apply(new Position(zones, shape, domain), targets, given);
      solution = solution === EMPTY ? solution : zones.merge(solution);
      result = zones.keep(solution);
    } else if (solution === old || solution === EMPTY) {
      return undefined;
    }
    return { state, equation, result, isKnown: old === EMPTY ? undefined : zones.includes(old, solution) };
  }
}
