/**
 * Kurshan's localisation reduction: searches a network in which only some processes are exact, and refines the others
 * where a witness relies on them. It can show that no state is a goal or has an invalid evaluation, and nothing else.
 */
import { paceOf } from "../base/pace.ts";
import { unlessTooDeep } from "../base/stack.ts";
import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import type { Counts } from "../context/counts.ts";
import { isLimit, isOutOfMemory } from "../context/limit-errors.ts";
import type { CheckedModel, Expression, Process } from "../language/checked.ts";
import type { Condition } from "../language/condition.ts";
import { Fault } from "../language/faults.ts";
import { expressionsOfModel, isUrgent, walk } from "../language/walk.ts";
import {
  allowsAbstraction,
  type Precision,
  ProcessAbstraction,
  processesNamedBy,
} from "../network/analysis/process-abstraction.ts";
import type { Answer, Witness } from "./answer.ts";
import { checkSlicedReachability } from "./shared-reachability.ts";

/** The effort of setting up a search: a part for any model, and one for each of its edges and expressions. */
const EFFORT_OF_ROUND = 1 << 9;
const EFFORT_OF_NODE = 2;
/**
 * A state that no run reaches may have an endless loop, or countless ways to receive a broadcast. So a step may take only
 * so many polls. A round that needs more pays for them, and starts again with the next limit.
 */
const POLLS_IN_A_STEP = [1 << 4, 1 << 7, 1 << 10];
const EFFORT_OF_POLL = 1 << 12;
const SHARE_OF_MEMORY = 1 / 16;

/** Undefined if no process can be abstracted. */
function effortOfRoundIn(model: CheckedModel, predicate: Expression): number | undefined {
  if (!allowsAbstraction(model, predicate) || processesNamedBy(predicate).size === model.processes.length) return;
  let nodes = model.processes.reduce((sum, { edges }) => sum + edges.length, 0);
  walk(expressionsOfModel(model), { expression: () => nodes++ });
  return EFFORT_OF_ROUND + EFFORT_OF_NODE * nodes;
}

/** Processes of the same size are taken to play the same part. */
function shapeOf({ locations, edges }: Process): string {
  return `${locations.length} ${edges.length}`;
}

/** Whether it may keep time from passing before it has moved. */
function startsInHaste({ locations, initial, edges }: Process): boolean {
  const { kind, invariant } = locations[initial];
  return (
    kind === "urgent" || invariant !== undefined || edges.some((edge) => edge.source === initial && isUrgent(edge))
  );
}

/**
 * The abstract processes on which a witness may rely: those that move in it, or else those that could have the fault at
 * its end or forbid one of its delays. If there are none, it is likely to be real.
 */
function blamedFor(
  { moves, ending }: Witness,
  precisions: readonly Precision[],
  abstraction: ProcessAbstraction,
): number[] {
  const moving = new Set(moves.flatMap((move) => move.filter((_, at) => at % 3 === 0)));
  const suspicions = [
    (at: number): boolean => moving.has(at),
    (at: number): boolean => ending.kind === "fault" && abstraction.mayFail(at),
    (at: number): boolean => startsInHaste(abstraction.model.processes[at]),
  ];
  const abstract = [...precisions.keys()].filter((at) => precisions[at] !== "exact");
  return suspicions.map((holds) => abstract.filter(holds)).find(({ length }) => length > 0) ?? [];
}

/** Gives the processes to blame the order of their actions, or makes them exact if they all have that. */
function refined(
  precisions: readonly Precision[],
  blamed: ReadonlySet<number>,
  { processes }: CheckedModel,
): Precision[] {
  const unordered = [...blamed].filter((at) => precisions[at] === "actions" && processes[at].locations.length > 1);
  // Otherwise the next witness would only put another in its place.
  const shapes = new Set(unordered.map((at) => shapeOf(processes[at])));
  return precisions.map((precision, at): Precision => {
    if (shapes.size === 0) return blamed.has(at) ? "exact" : precision;
    return precision === "actions" && shapes.has(shapeOf(processes[at])) ? "control" : precision;
  });
}

/** An attempt to prove that no state meets a condition. The initial state of the model must be known to be valid. */
export class LocalisedSearch {
  /** Undefined while it goes on. */
  isProved: boolean | undefined;
  private readonly model: CheckedModel;
  private readonly goal: Condition;
  private readonly context: QueryContext;
  private readonly task: Task<boolean>;
  private fork: QueryContext | undefined;
  private overruns = 0;
  private readonly past = { effort: 0, explored: 0, stored: 0 };

  constructor(model: CheckedModel, goal: Condition, context: QueryContext) {
    this.model = model;
    this.goal = goal;
    this.context = context;
    this.task = this.prove();
  }

  /** Goes on until it has spent this much in all. Whatever goes wrong in an abstraction only ends the attempt. */
  *advance(allowance: Pick<Counts, "effort" | "explored">): Task<void> {
    const isLeft = (name: keyof typeof allowance): boolean =>
      this.past[name] + (this.fork?.counts[name] ?? 0) <= allowance[name];
    try {
      while (this.isProved === undefined && isLeft("effort") && isLeft("explored")) {
        if (this.fork) this.fork.budget.pollsLeft = POLLS_IN_A_STEP[this.overruns];
        const step = this.task.next();
        if (step.done) this.isProved = step.value;
        else if ((this.fork?.budget.bytes ?? 0) > SHARE_OF_MEMORY * this.context.budget.limits.bytes)
          this.isProved = false;
        else yield step.value;
      }
    } catch (error) {
      if (!(error instanceof Fault || isLimit(error) || isOutOfMemory(error))) throw error;
      this.isProved = false;
    }
    if (this.isProved !== undefined) this.endRound();
  }

  /** Lets go of its memory, and adds its work to the counts of the query. */
  dismiss(): void {
    const { counts } = this.context;
    this.endRound();
    counts.explored += this.past.explored;
    if (this.isProved) counts.stored += this.past.stored;
  }

  private *prove(): Task<boolean> {
    const { model, context } = this;
    const { predicate } = this.goal;
    const effortOfRound = unlessTooDeep(() => effortOfRoundIn(model, predicate));
    if (effortOfRound === undefined) return false;
    // Each part of the work is paid for before it begins.
    this.past.effort += effortOfRound;
    yield;
    const abstraction = unlessTooDeep(() => new ProcessAbstraction(model, predicate, paceOf(context.budget.poll)));
    if (!abstraction) return false;
    for (let precisions = abstraction.coarsest; precisions.some((precision) => precision !== "exact"); ) {
      this.past.effort += effortOfRound;
      yield;
      const abstract = unlessTooDeep(() => abstraction.modelWith(precisions));
      if (!abstract) return false;
      const answer = yield* this.search(abstract);
      if (!answer) continue;
      const { holds, fault, doubt, witness } = answer;
      if (!fault && !doubt && holds !== this.goal.holds) return true;
      const blamed = witness ? blamedFor(witness, precisions, abstraction) : [];
      if (blamed.length === 0) return false;
      precisions = refined(precisions, new Set(blamed), model);
    }
    return false;
  }

  /** Undefined if it is to start again. */
  private *search(abstract: CheckedModel): Task<Answer | undefined> {
    const { context, goal } = this;
    const fork = context.forkOnCpu();
    // With symmetry, the moves of a witness would name the wrong processes.
    fork.settings = { ...fork.settings, order: "bfs", wantsWitness: true, symmetry: false };
    fork.budget.pollsLeft = POLLS_IN_A_STEP[this.overruns];
    context.budget.concurrent.add(fork.budget);
    this.fork = fork;
    let answer: Answer | undefined;
    try {
      answer = yield* checkSlicedReachability(abstract, goal.holds ? "E<>" : "A[]", goal.predicate, fork);
    } catch (error) {
      if (fork.budget.pollsLeft >= 0 || this.overruns === POLLS_IN_A_STEP.length - 1) throw error;
      this.past.effort += EFFORT_OF_POLL * POLLS_IN_A_STEP[this.overruns++];
    }
    this.endRound();
    return answer;
  }

  private endRound(): void {
    const { fork, past } = this;
    if (!fork) return;
    past.effort += fork.counts.effort;
    past.explored += fork.counts.explored;
    past.stored = fork.counts.stored;
    this.context.budget.concurrent.delete(fork.budget);
    this.fork = undefined;
  }
}
