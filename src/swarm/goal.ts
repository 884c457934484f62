import type { Condition } from "../language/condition.ts";
import { asFault } from "../language/faults.ts";
import { mentions } from "../language/walk.ts";
import { type ClockFormula, NEVER } from "../network/clock-formula.ts";
import type { Compiled } from "../network/codegen/compiler.ts";
import type { Scope } from "../network/scope.ts";
import { type Evaluation, isWide, StepwiseFormula, VALID } from "../network/semantics/stepwise-formula.ts";
import { scopeOf } from "./listed-moves.ts";
import type { Ending, Moves } from "./moves.ts";
import { earliest } from "./policy.ts";
import type { Simulation } from "./simulation.ts";

const UNMET: Evaluation = { holds: NEVER, faults: VALID };

/** Tells whether waiting in the current state meets a condition, or an invalid evaluation of it. */
export class Goal {
  private readonly simulation: Simulation;
  private readonly moves: Moves;
  private readonly compiled: Compiled<ClockFormula> | undefined;
  private readonly stepwise: () => StepwiseFormula;
  private readonly scope: Scope;
  private readonly testsDeadlock: boolean;

  constructor({ predicate, holds }: Condition, simulation: Simulation, moves: Moves) {
    const { compiler } = simulation.network;
    let stepwise: StepwiseFormula | undefined;
    this.simulation = simulation;
    this.moves = moves;
    this.compiled = isWide(predicate, holds) ? undefined : compiler.formula(predicate, holds);
    this.stepwise = (): StepwiseFormula => (stepwise ??= new StepwiseFormula(predicate, holds, compiler));
    this.scope = scopeOf(simulation);
    this.testsDeadlock = mentions(predicate, "deadlock");
  }

  /** An invalid evaluation counts only where the condition itself is not met. */
  ending(): Ending | undefined {
    const live = this.evaluate(false);
    const dead = this.testsDeadlock ? this.evaluate(true) : UNMET;
    if (live === UNMET && dead === UNMET) return undefined;
    const { horizon } = this.simulation;
    const deadlock = this.testsDeadlock ? this.moves.delayToDeadlock() : Infinity;
    const before = this.endingIn(live, 0, Math.min(horizon, deadlock - 1));
    return before ?? (deadlock === Infinity ? undefined : this.endingIn(dead, deadlock, horizon));
  }

  private evaluate(isDeadlocked: boolean): Evaluation {
    this.simulation.network.machine.isDeadlocked = isDeadlocked;
    try {
      const holds = this.compiled?.(0);
      if (holds) return holds === NEVER ? UNMET : { holds, faults: VALID };
    } catch (error) {
      asFault(error);
    }
    this.simulation.effort += 64;
    return this.stepwise().evaluate(0, this.scope);
  }

  private endingIn({ holds, faults }: Evaluation, low: number, high: number): Ending | undefined {
    const delay = this.earliestIn(holds, low, high);
    if (delay >= 0) return { delay };
    const endings = faults.map(({ where, fault }) => ({
      delay: this.earliestIn(where, low, high),
      fault: fault.at("in the query"),
      isInQuery: true,
    }));
    return endings.find((ending) => ending.delay >= 0);
  }

  private earliestIn(formula: ClockFormula, low: number, high: number): number {
    const { clocks } = this.simulation;
    for (const piece of formula) {
      clocks.open(low, high);
      const delay = clocks.narrow(piece) ? earliest(clocks.low, clocks.high) : -1;
      if (delay >= 0) return delay;
    }
    return -1;
  }
}
