import type { Expression } from "../language/checked.ts";
import { asFault, type Fault } from "../language/faults.ts";
import { conjunctsOf } from "../language/walk.ts";
import type { VisibleExpression } from "../network/analysis/clock-bounds.ts";
import { ALWAYS, comparison } from "../network/clock-formula.ts";
import { Predicate } from "../zone-graph/predicate.ts";
import { type FaultSink, IGNORE_FAULTS } from "../zone-graph/system.ts";
import type { ImmediateGraph } from "../zone-graph/zone-graph.ts";
import { EMPTY, type Federation } from "../zones/zones.ts";
import type { Answer } from "./answer.ts";
import { clockReader, type Measure, ValueSet } from "./subject.ts";

export interface Question {
  readonly kind: Measure;
  readonly predicate: Expression;
  readonly expressions: readonly Expression[];
  readonly offsets?: ReadonlyMap<Expression, number>;
}

/** A question, as one search puts it. Of clock values beyond the horizon it learns only whether there are any. */
export interface Inquiry {
  readonly question: Question;
  readonly horizon: number;
  /** The clocks that are known to be unbounded. */
  readonly unbounded?: ReadonlySet<Expression>;
}

/** The comparison with the horizon under which extrapolation keeps the ends that are asked for. */
const COMPARISONS = { sup: ">", inf: "<", bounds: "==" } as const;

export function observedBy({ predicate, expressions }: Question): Expression[] {
  return [predicate, ...expressions];
}

/** The expressions whose values the search has to gather. */
export function subjectsOf({ question: { kind, expressions }, unbounded }: Inquiry): readonly Expression[] {
  return expressions.filter((subject) => kind !== "sup" || !unbounded?.has(subject));
}

/** What a network must keep for an inquiry. A clock matters only on the way to a location that the predicate demands. */
export function visibleIn(inquiry: Inquiry): VisibleExpression[] {
  const { question, horizon } = inquiry;
  const at = conjunctsOf(question.predicate).find((conjunct) => conjunct.kind === "inLocation");
  const subjects = subjectsOf(inquiry).map((subject): VisibleExpression => {
    if (subject.type.kind !== "clock") return { predicate: subject, polarity: "holds" };
    const { span } = subject;
    const bound: Expression = { kind: "literal", value: horizon, type: { kind: "int", min: 0, max: horizon }, span };
    const operator = COMPARISONS[question.kind];
    return {
      predicate: { kind: "clockConstraint", clock: subject, operator, bound, type: { kind: "constraint" }, span },
      polarity: "holds",
      at,
    };
  });
  return [{ predicate: question.predicate, polarity: "holds" }, ...subjects];
}

/** A clock whose values were not gathered is unbounded. */
export function answerWith(
  { kind, expressions, offsets }: Question,
  gathered: ReadonlyMap<Expression, ValueSet>,
  doubt: string | undefined,
): Answer {
  const unbounded = new ValueSet(kind);
  unbounded.add(0, Infinity);
  const values = expressions.flatMap((subject) =>
    (gathered.get(subject) ?? unbounded).report(subject, offsets?.get(subject)),
  );
  return { holds: true, values, doubt: values.length > 0 ? doubt : undefined };
}

/** The values that the expressions of one inquiry take in the states that it is shown. */
export class Measurement {
  readonly inquiry: Inquiry;
  /** The clocks that were seen to take every value beyond the horizon, in one endless delay. */
  readonly gapless = new Set<Expression>();
  /** The clock whose passing the horizon ended the measurement. */
  overflowed: Expression | undefined;
  /** The invalid evaluation in the question that ended it. */
  fault: Fault | undefined;
  readonly values = new Map<Expression, ValueSet>();
  private readonly recorders: readonly ((matching: Federation) => void)[];
  private readonly target: Predicate;
  private readonly graph: ImmediateGraph;

  constructor(inquiry: Inquiry, graph: ImmediateGraph) {
    const { kind, predicate } = inquiry.question;
    this.inquiry = inquiry;
    this.graph = graph;
    this.target = new Predicate(predicate, true, graph);
    this.recorders = subjectsOf(inquiry).map((subject) => {
      const values = new ValueSet(kind);
      this.values.set(subject, values);
      if (subject.type.kind === "clock") return this.clockRecorder(subject, values);
      const evaluate = graph.network.compiler.value(subject);
      return (): void => {
        const value = Number(evaluate(0));
        values.add(value, value);
      };
    });
  }

  get hasFailed(): boolean {
    return this.overflowed !== undefined || this.fault !== undefined;
  }

  /** Whether the least value of a clock is asked for, and is not within the horizon. */
  get startsBeyond(): boolean {
    const { question, horizon } = this.inquiry;
    const isBeyond = ([{ type }, { least }]: [Expression, ValueSet]): boolean =>
      type.kind === "clock" && least === 2 * horizon + 1;
    return question.kind === "inf" && [...this.values].some(isBeyond);
  }

  /** Takes in a zone of the network's current state. */
  record(zone: Federation): void {
    const matching = this.hasFailed ? EMPTY : this.target.within(zone, this.noteFault);
    if (matching === EMPTY) return;
    try {
      for (const record of this.recorders) record(matching);
    } catch (error) {
      this.fault ??= asFault(error).at("in the query");
    }
  }

  private readonly noteFault: FaultSink = (part, fault) => {
    if (part !== EMPTY) this.fault ??= fault;
  };

  private clockRecorder(subject: Expression, values: ValueSet): (matching: Federation) => void {
    const { question, horizon, unbounded } = this.inquiry;
    const { network, source, context } = this.graph;
    const { zones } = context;
    const currentClock = clockReader(subject, network);
    const beyond = 2 * horizon + 1;
    const mayOverflow = question.kind === "inf" || unbounded?.has(subject);
    /** A bound `< n` is 2n and `<= n` is 2n + 1, which is one more than the last position that it allows. */
    const add = (lower: number, upper: number): void =>
      values.add(Math.min(1 - lower, beyond), upper > beyond ? Infinity : upper - 1);
    return (matching) => {
      const clock = currentClock();
      const slot = source.slots[clock];
      const upper = zones.boundOf(matching, slot, 0);
      if (question.kind !== "bounds") add(zones.boundOf(matching, 0, slot), upper);
      else for (const matrix of zones.matricesOf(matching)) add(matrix[slot], matrix[slot * source.dimension]);
      if (upper <= beyond) return;
      if (!mayOverflow) this.overflowed ??= subject;
      else if (question.kind === "bounds" && !this.gapless.has(subject) && this.waitsForEver(matching, clock)) {
        this.gapless.add(subject);
      }
    };
  }

  /** Whether some valuation that has not passed the horizon can delay for ever without leaving the predicate. */
  private waitsForEver(matching: Federation, clock: number): boolean {
    const { graph } = this;
    const { network } = graph;
    const { delayCondition } = network;
    const { zones } = graph.context;
    delayCondition.evaluate();
    const { words, length } = delayCondition.invariant;
    for (let at = 0; at < length; at += 3) if (words[at + 1] === 0) return false;
    if (!delayCondition.delays || delayCondition.stopped.length > 0 || network.allowedDelays() !== ALWAYS) return false;
    const early = graph.where(matching, comparison(clock, 0, "<=", this.inquiry.horizon));
    const ahead = zones.future(early);
    return zones.subtract(early, zones.past(zones.subtract(ahead, this.target.within(ahead, IGNORE_FAULTS)))) !== EMPTY;
  }
}
