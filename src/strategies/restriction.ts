/** A strategy as a restriction of the network, for `under S`. */

import type { ImmediateContext } from "../context/context.ts";
import type { Expression } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { holdsClock } from "../language/leaves.ts";
import { expressionsOfModel, walk } from "../language/walk.ts";
import type { VisibleExpression } from "../network/analysis/clock-bounds.ts";
import { ALWAYS, type ClockFormula, type Conjunction, formulaOf, NEVER, or } from "../network/clock-formula.ts";
import type { Network } from "../network/semantics/network.ts";
import type { Restriction } from "../network/semantics/restriction.ts";
import type { Supervisor } from "../network/semantics/supervisor.ts";
import { delayWithin } from "../zone-graph/delay.ts";
import { type Bound, constantOf, isStrict } from "../zones/bound.ts";
import { EMPTY, type Federation } from "../zones/zones.ts";
import { needsOf } from "./needs.ts";
import { Sets } from "./sets.ts";
import { clocksIn, nameOf, planAt, type Rule, type StateRules, type Table, WAIT, withoutBranches } from "./table.ts";

interface Permit {
  readonly offers: ReadonlyMap<string, ClockFormula>;
  readonly stays: ClockFormula;
}

/**
 * The rules in force, without the clock differences that all of them share. A play arrives inside the rules and no
 * delay changes a difference, so those say nothing; but a search would have to split its zones along each.
 */
function rulesOf({ permissive }: Table, plan: StateRules, sets: Sets): Rule[] {
  const { zones } = sets;
  const rules = [...(permissive ? plan.offers : plan.rules), ...plan.hopes];
  const regions = rules.map(({ region }) => region);
  const clocks = clocksIn(regions);
  const cover = sets.fromFormula(regions.flat(), clocks, zones.universe(clocks.length));
  if (cover === EMPTY || plan.hopes.length > 0) return rules;
  const [hull] = zones.matricesOf(zones.hull(cover));
  zones.discard();
  const matters = (_: number, at: number, zone: Conjunction): boolean => {
    const [i, j, bound] = zone.slice(at - (at % 3));
    return i === 0 || j === 0 || bound < hull[clocks.indexOf(i) * clocks.length + clocks.indexOf(j)];
  };
  return rules.map(({ move, region }) => ({
    move,
    region: region.map((zone) => formulaOf(zone.filter(matters))).reduce(or, NEVER),
  }));
}

function integer(value: number, { span }: Expression): Expression {
  return { kind: "literal", value, type: { kind: "int", min: value, max: value }, span };
}

/** An expression for each clock in a place, in the order of their numbers. */
function clocksOf(place: Expression): Expression[] {
  const { type, span } = place;
  if (!holdsClock(type)) return [];
  if (type.kind === "struct") {
    return type.fields.flatMap(({ type }, field) => clocksOf({ kind: "field", struct: place, field, type, span }));
  }
  if (type.kind !== "array") return type.kind === "clock" && !type.hybrid ? [place] : [];
  return Array.from({ length: type.index.max - type.index.min + 1 }, (_, at) =>
    clocksOf({ kind: "index", array: place, index: integer(type.index.min + at, place), type: type.element, span }),
  ).flat();
}

function setsClocksOnlyToZero({ model }: Table): boolean {
  let isPlain = true;
  walk(expressionsOfModel(model), {
    expression: (each) => {
      if (each.kind === "assign" && holdsClock(each.target.type)) isPlain = false;
      if (each.kind === "reset" && (each.from || each.value.kind !== "literal" || each.value.value !== 0))
        isPlain = false;
    },
  });
  return isPlain;
}

/** Triples (i, j, bound) with i > j, each once. */
function constraintsIn(rules: readonly Rule[]): number[][] {
  const constraints = new Map<string, number[]>();
  for (const conjunction of rules.flatMap(({ region }) => region)) {
    for (let at = 0; at < conjunction.length; at += 3) {
      const [i, j, bound] = conjunction.slice(at, at + 3);
      const triple = i > j ? [i, j, bound] : [j, i, 1 - bound];
      constraints.set(triple.join(), triple);
    }
  }
  return [...constraints.values()];
}

/** As observations, constraints are followed through copies of clocks, at the price of keeping their clocks active. */
function visibleOf({ model, layout }: Table, constraints: readonly number[][]): VisibleExpression[] {
  const clocks = model.variables.flatMap((variable) =>
    clocksOf({ kind: "variable", variable, type: variable.type, span: variable.span }),
  );
  return constraints.map(([i, j, bound]) => {
    if (i === layout.elapsedClock) {
      throw new Fault(
        "unsupported",
        "a query under a time-optimal strategy needs a model that only resets clocks to 0",
      );
    }
    const [clock, minus] = [clocks[i - 1], clocks[j - 1]];
    const operator = isStrict(bound as Bound) ? "<" : "<=";
    const sides = { clock, minus, bound: integer(constantOf(bound as Bound), clock) };
    const predicate: Expression = {
      kind: "clockConstraint",
      ...sides,
      operator,
      type: { kind: "constraint" },
      span: clock.span,
    };
    return { predicate, polarity: "both" };
  });
}

/** By clock, the largest constant that it is compared with. */
function ceilingsOf(constraints: readonly number[][]): Map<number, number> {
  const ceilings = new Map<number, number>();
  for (const [i, j, bound] of constraints) {
    const constant = Math.abs(constantOf(bound as Bound));
    for (const clock of j > 0 ? [i, j] : [i]) ceilings.set(clock, Math.max(ceilings.get(clock) ?? 0, constant));
  }
  return ceilings;
}

/** A delay may pass through the waits, and end in the first instants of the moves that follow them. */
function deterministicStays(sets: Sets, wait: Federation, moves: readonly Federation[]): Federation {
  const brink = sets.minus(wait, sets.soon(wait));
  const late = moves.map((set) => {
    const entry = sets.and(brink, sets.soon(set));
    return entry === EMPTY ? EMPTY : delayWithin(sets.zones, entry, sets.or(entry, set));
  });
  const ends = sets.minus(sets.or(sets.and(sets.or(...moves), sets.lately(wait)), ...late), wait);
  if (sets.and(ends, sets.soon(wait)) !== EMPTY || sets.and(wait, sets.lately(ends)) !== EMPTY) {
    throw new Fault("unsupported", "this deterministic strategy waits on both sides of a move; use the permissive one");
  }
  return sets.or(wait, ends);
}

function permitOf(table: Table, plan: StateRules, rules: readonly Rule[], sets: Sets): Permit {
  const offers = new Map<string, ClockFormula>();
  for (const { move, region } of rules.filter((rule) => rule.move !== WAIT)) {
    const key = withoutBranches(table.model, table.moves[move]).join();
    offers.set(key, or(offers.get(key) ?? NEVER, region));
  }
  if (plan.urgent) return { offers, stays: ALWAYS };
  const clocks = clocksIn(rules.map(({ region }) => region));
  const regions = (waits: boolean): Federation[] =>
    rules
      .filter(({ move }) => (move === WAIT) === waits)
      .map(({ region }) => sets.fromFormula(region, clocks, sets.zones.universe(clocks.length)));
  const [wait, moves] = [sets.or(...regions(true)), regions(false)];
  const stays = table.permissive ? sets.or(wait, ...moves) : deterministicStays(sets, wait, moves);
  return { offers, stays: sets.toFormula(stays === EMPTY ? EMPTY : sets.zones.merge(stays), clocks) };
}

export function restrictionOf(table: Table, context: ImmediateContext): Restriction {
  const rules = new Map(table.plans.map((plan) => [plan, rulesOf(table, plan, new Sets(context.zones))]));
  const permits = new Map<StateRules, Permit>();
  const permitAt = ({ words }: Network): Permit | undefined => {
    const plan = planAt(table, words);
    if (plan && !permits.has(plan))
      permits.set(plan, permitOf(table, plan, rules.get(plan) ?? [], new Sets(context.zones)));
    return plan && permits.get(plan);
  };
  const constraints = constraintsIn([...rules.values()].flat());
  const needs = needsOf(table, [], context.budget.poll);
  const isPlain = setsClocksOnlyToZero(table);
  const ceilings = ceilingsOf(isPlain ? constraints : []);
  const bind = (network: Network): Supervisor => {
    network.bounds.raiseTo(ceilings);
    let source: Permit | undefined;
    return {
      enter: () => {
        source = permitAt(network);
      },
      offers: (vector) => (source ? (source.offers.get(nameOf(vector).join()) ?? NEVER) : ALWAYS),
      stays: () => permitAt(network)?.stays ?? ALWAYS,
    };
  };
  return {
    visible: [...needs.visible, ...(isPlain ? [] : visibleOf(table, constraints))],
    bounds: [...ceilings].flatMap(([clock, ceiling]) =>
      needs.clocks.includes(clock) ? [clock, ceiling, ceiling] : [],
    ),
    diagonals: isPlain ? constraints.filter(([, j]) => j > 0).flat() : [],
    bind,
  };
}
