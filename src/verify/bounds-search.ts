import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import { asFault, type Fault } from "../language/faults.ts";
import type { VisibleExpression } from "../network/analysis/clock-bounds.ts";
import { ALWAYS, comparison } from "../network/clock-formula.ts";
import { CoveringList } from "../search/lists/covering.ts";
import { Search } from "../search/search.ts";
import type { Abstraction } from "../zone-graph/abstraction.ts";
import { Predicate } from "../zone-graph/predicate.ts";
import type { FaultSink, SymbolicState } from "../zone-graph/system.ts";
import { IGNORE_FAULTS } from "../zone-graph/system.ts";
import type { ImmediateGraph } from "../zone-graph/zone-graph.ts";
import { networkFor, ZoneGraph } from "../zone-graph/zone-graph.ts";
import { ZoneSystem } from "../zone-graph/zone-system.ts";
import { EMPTY, type Federation } from "../zones/zones.ts";
import type { Witness } from "./answer.ts";
import { clockReader, type Measure, ValueSet } from "./subject.ts";

export interface Question {
  readonly kind: Measure;
  readonly predicate: Expression;
  readonly expressions: readonly Expression[];
}

/** The comparison with the horizon under which extrapolation keeps the ends that are asked for. */
const COMPARISONS = { sup: ">", inf: "<", bounds: "==" } as const;

/**
 * One search that gathers the values of some expressions where a predicate holds. Clock values are exact up to the
 * horizon. Of those beyond it, the search only learns whether there are any, and then it adds them all.
 */
export class BoundsSearch {
  readonly values = new Map<Expression, ValueSet>();
  /** The clocks that were seen to take every value beyond the horizon, in one endless delay. */
  readonly gapless = new Set<Expression>();
  /** The clock whose passing the horizon cut the search short. */
  overflowed: Expression | undefined;
  fault: Fault | undefined;
  witness: Witness | undefined;
  readonly graph: ImmediateGraph;
  private readonly confirmsFaults: boolean;
  private readonly question: Question;
  private readonly horizon: number;
  private readonly target: Predicate;
  private readonly context: ImmediateContext;

  /** With `confirmsFaults`, a faulty move gets a witness even if no trace is wanted. */
  constructor(
    model: CheckedModel,
    question: Question,
    horizon: number,
    abstraction: Abstraction,
    confirmsFaults: boolean,
    context: ImmediateContext,
  ) {
    this.confirmsFaults = confirmsFaults;
    const { kind, predicate, expressions } = question;
    const visible = expressions.map((subject): VisibleExpression => {
      if (subject.type.kind !== "clock") return { predicate: subject, polarity: "holds" };
      const { span } = subject;
      const bound: Expression = { kind: "literal", value: horizon, type: { kind: "int", min: 0, max: horizon }, span };
      const operator = COMPARISONS[kind];
      return {
        predicate: { kind: "clockConstraint", clock: subject, operator, bound, type: { kind: "constraint" }, span },
        polarity: "holds",
      };
    });
    const network = networkFor(model, [{ predicate, polarity: "holds" }, ...visible], context);
    this.graph = new ZoneGraph(network, abstraction, context);
    this.target = new Predicate(predicate, true, this.graph);
    this.question = question;
    this.horizon = horizon;
    this.context = context;
  }

  /** Ends early if a clock passes the horizon, unless it `mayOverflow`. */
  *gather(mayOverflow: (subject: Expression) => boolean): Task<void> {
    const { graph, context, question } = this;
    const readers = question.expressions.map((subject) => {
      const values = new ValueSet(question.kind);
      this.values.set(subject, values);
      if (subject.type.kind === "clock") return this.clockRecorder(subject, values, mayOverflow(subject));
      const evaluate = graph.network.compiler.value(subject);
      return (): void => {
        const value = Number(evaluate(0));
        values.add(value, value);
      };
    });
    const record = (state: SymbolicState, sink: FaultSink): Federation => {
      const matching = this.overflowed ? EMPTY : this.target.test(state, sink);
      if (matching === EMPTY) return EMPTY;
      try {
        for (const read of readers) read(matching);
      } catch (error) {
        sink(matching, asFault(error).at("in the query"));
      }
      return this.overflowed ? matching : EMPTY;
    };
    const system = new ZoneSystem(graph);
    const list = new CoveringList(system.width, context, {
      keepsPaths: context.settings.wantsWitness || this.confirmsFaults,
    });
    const finding = yield* new Search(system, list, context).explore(record);
    if (!finding?.fault) return;
    const moves = finding.isInQuery ? undefined : list.pathTo(finding.entry);
    this.fault = finding.fault;
    this.witness = moves && { network: graph.network, moves, ending: { kind: "fault" } };
  }

  private clockRecorder(subject: Expression, values: ValueSet, mayOverflow: boolean): (matching: Federation) => void {
    const { zones } = this.context;
    const { network, source } = this.graph;
    const currentClock = clockReader(subject, network);
    const beyond = 2 * this.horizon + 1;
    return (matching) => {
      const clock = currentClock();
      const slot = source.slots[clock];
      let overflows = false;
      for (const matrix of zones.matricesOf(matching)) {
        // A bound `< n` is 2n and `<= n` is 2n + 1, which is one more than the last position that it allows.
        const [first, last] = [1 - matrix[slot], matrix[slot * source.dimension] - 1];
        values.add(Math.min(first, beyond), last < beyond ? last : Infinity);
        overflows ||= last >= beyond;
      }
      if (!overflows) return;
      if (!mayOverflow) this.overflowed ??= subject;
      else if (this.question.kind === "bounds" && !this.gapless.has(subject) && this.waitsForEver(matching, clock)) {
        this.gapless.add(subject);
      }
    };
  }

  /** Whether some valuation that has not passed the horizon can delay for ever without leaving the predicate. */
  private waitsForEver(matching: Federation, clock: number): boolean {
    const { graph } = this;
    const { network } = graph;
    const { delayCondition } = network;
    const { zones } = this.context;
    delayCondition.evaluate();
    const { words, length } = delayCondition.invariant;
    for (let at = 0; at < length; at += 3) if (words[at + 1] === 0) return false;
    if (!delayCondition.delays || delayCondition.stopped.length > 0 || network.allowedDelays() !== ALWAYS) return false;
    const early = graph.where(matching, comparison(clock, 0, "<=", this.horizon));
    const ahead = zones.future(early);
    return zones.subtract(early, zones.past(zones.subtract(ahead, this.target.within(ahead, IGNORE_FAULTS)))) !== EMPTY;
  }
}
