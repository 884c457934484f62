import { ALWAYS, type ClockFormula, type Conjunction, NEVER } from "../network/clock-formula.ts";
import type { Scope } from "../network/scope.ts";
import { type Bound, negated } from "../zones/bound.ts";
import type { ImmediateZones } from "../zones/immediate.ts";
import { EMPTY, type Federation, FREE } from "../zones/zones.ts";
import { NeedsExactSearch } from "./abstraction.ts";
import type { ActiveClocks } from "./active-clocks.ts";
import type { AgesInZone } from "./clock-ages.ts";
import { ahead, type Timing } from "./delay.ts";
import type { ZoneCopies } from "./zone-copies.ts";

/** Comparing the pieces of a formula with each other takes quadratic time. */
const MOST_COMPARED = 256;
/** Finding out whether several pieces cover the scope together is dearer still. */
const MOST_JOINED = 8;

/** A set of valuations as a scope. Most states have few pieces, so it does nothing until it has seen more. */
export class ZoneScope implements Scope {
  /** Whether some formula since `enter` is right only within the scope. */
  hasPruned = false;
  ages: AgesInZone | undefined;
  private source: Federation | (() => Federation) = EMPTY;
  private timing: Timing | undefined;
  private set: Federation | undefined;
  private piecesLeft = 0;
  private readonly activeClocks: ActiveClocks;
  private readonly copies: ZoneCopies;
  private readonly unprunedPieces: number;
  private readonly isCoarse: boolean;

  /** It updates `activeClocks` at will, so nothing else may use them. */
  constructor(activeClocks: ActiveClocks, copies: ZoneCopies, unprunedPieces: number, isCoarse: boolean) {
    this.activeClocks = activeClocks;
    this.copies = copies;
    this.unprunedPieces = unprunedPieces;
    this.isCoarse = isCoarse;
  }

  /** Becomes a set of the network's current state; with a timing, all that delays lead to from it. */
  enter(set: Federation | (() => Federation), timing?: Timing): this {
    this.source = set;
    this.timing = timing;
    this.set = undefined;
    this.hasPruned = false;
    this.piecesLeft = this.unprunedPieces;
    return this;
  }

  prune(formula: ClockFormula): ClockFormula {
    if (formula === ALWAYS || formula === NEVER) return formula;
    this.piecesLeft -= formula.length;
    if (this.piecesLeft >= 0) return formula;
    this.set ??= this.load();
    if (this.set === undefined) return formula;
    this.hasPruned = true;
    return this.set === EMPTY ? NEVER : this.piecesMeeting(this.copies.zones, this.set, formula);
  }

  noteNegatedFault(): void {
    if (this.isCoarse) throw new NeedsExactSearch();
  }

  private load(): Federation | undefined {
    const { source, timing, activeClocks, copies } = this;
    const set = copies.of(typeof source === "function" ? source() : source);
    activeClocks.update();
    return set !== undefined && timing ? ahead(copies.zones, set, activeClocks, timing) : set;
  }

  /** The pieces of a formula that meet the set, without those that another covers there. */
  private piecesMeeting(zones: ImmediateZones, set: Federation, formula: ClockFormula): ClockFormula {
    const includes = (outer: Federation, inner: Federation): boolean => zones.contains(outer, inner);
    let kept: { conjunction: Conjunction; part: Federation }[] = [];
    for (const whole of formula) {
      const conjunction = this.undecidedPart(zones, set, whole);
      if (!conjunction) continue;
      const part = this.activeClocks.where(zones, set, [conjunction]);
      if (part === EMPTY) continue;
      if (part === set) return ALWAYS;
      if (kept.length < MOST_COMPARED) {
        if (kept.some((other) => includes(other.part, part))) continue;
        kept = kept.filter((other) => !includes(part, other.part));
      }
      kept.push({ conjunction, part });
    }
    if (kept.length === 0) return NEVER;
    if (kept.length > 1 && kept.length <= MOST_JOINED) {
      const all = kept.reduce((union: Federation, { part }) => zones.union(union, part), EMPTY);
      if (includes(all, set)) return ALWAYS;
    }
    const isSame = kept.length === formula.length && kept.every(({ conjunction }, at) => conjunction === formula[at]);
    return isSame ? formula : kept.map(({ conjunction }) => conjunction);
  }

  /** Leaves out the constraints that all of the set satisfies, each of which would be a piece of a negation. */
  private undecidedPart(zones: ImmediateZones, set: Federation, conjunction: Conjunction): Conjunction | undefined {
    const { slots } = this.activeClocks;
    const undecided: number[] = [];
    for (let at = 0; at < conjunction.length; at += 3) {
      const i = slots[conjunction[at]];
      const j = slots[conjunction[at + 1]];
      const bound = conjunction[at + 2] as Bound;
      if (i === FREE || j === FREE) return conjunction;
      if (zones.boundOf(set, j, i) <= negated(bound)) return undefined;
      if (zones.boundOf(set, i, j) > bound) undecided.push(conjunction[at], conjunction[at + 1], bound);
    }
    return undecided.length === conjunction.length ? conjunction : undecided;
  }
}
