import type { Pace } from "../../base/pace.ts";
import type { Interval } from "./ranges.ts";
import type { Sort } from "./sorts.ts";
import { NO_TERM, TermGraph } from "./term-graph.ts";

/** A sort with more values, or with values further apart, is fixed. */
const MOST_VALUES = 1 << 12;
const WIDEST_SORT = 1 << 16;
/** Offsets cannot make such a value overflow. */
const LARGEST_VALUE = 1 << 24;
const MOST_DRAFTS = 1 << 20;
/** A rough size on the JavaScript heap, with the term that it becomes. */
const DRAFT_BYTES = 300;
const DRAFTS_IN_A_RESERVATION = 1 << 12;

/** Ends the search for symmetries in a model with too much code. */
export class TooManyTerms extends Error {}

export interface Draft {
  readonly label: string;
  readonly operands: readonly Draft[];
  readonly isMultiset: boolean;
  /** Set if it stands for the values of a sort that lie in an interval. */
  readonly values: Values | undefined;
  /** Its number in the graph. */
  term: number;
}

interface Values extends Interval {
  readonly sort: Sort;
}

const NONE: readonly Draft[] = [];

/** Terms over sorts that are still being inferred. At the end, each value of a sort that is not fixed becomes a point. */
export class TermDrafts {
  /** By the root of a sort, and then by value, in rising order. */
  readonly pointsOfSorts = new Map<Sort, Map<number, number>>();
  /** By point: its value in the root of its sort, or NaN if it is no value. */
  readonly valueOfPoint: number[] = [];
  private readonly drafts: Draft[] = [];
  private readonly occurring: Values[] = [];
  private readonly pace: Pace;
  private readonly reserve: (bytes: number) => void;

  constructor(pace: Pace, reserve: (bytes: number) => void) {
    this.pace = pace;
    this.reserve = reserve;
  }

  /** A point that is no value. */
  point(): Draft {
    return { label: "", operands: NONE, isMultiset: false, values: undefined, term: this.valueOfPoint.push(NaN) - 1 };
  }

  sequence(label: string, operands = NONE): Draft {
    return this.add(label, operands, false, undefined);
  }

  multiset(label: string, operands: readonly Draft[]): Draft {
    return this.add(label, operands, true, undefined);
  }

  /** Those values of the sort that occur and lie in the interval. */
  within(sort: Sort, { min, max }: Interval): Draft {
    return this.add("values", NONE, true, { sort, min, max });
  }

  /** As `within`, and says that all these values occur. A run has no others, as it only copies them. */
  all(sort: Sort, interval: Interval): Draft {
    this.occur(sort, interval);
    return this.within(sort, interval);
  }

  value(sort: Sort, value: number): Draft {
    return this.all(sort, { min: value, max: value });
  }

  occur(sort: Sort, { min, max }: Interval): void {
    if (!sort.isFixed) this.occurring.push({ sort, min, max });
  }

  /** The point of a value; undefined if the sort is fixed. */
  pointOf(sort: Sort, value: number): number | undefined {
    return this.pointsOfSorts.get(sort.root)?.get(value - sort.offset);
  }

  /** Gives each draft its term. No sort may change after this. */
  finish(): TermGraph {
    this.numberValues();
    const graph = new TermGraph(this.valueOfPoint.length, this.pace);
    const subsets = new Map<string, number>();
    const termOf = ({ sort, min, max }: Values): number => {
      if (sort.isFixed) return graph.add(`${min}..${max}`, [], false);
      const { root, offset } = sort;
      const points = this.pointsOfSorts.get(root) ?? new Map<number, number>();
      const single = min === max ? points.get(min - offset) : undefined;
      if (single !== undefined) return single;
      const key = `${points.values().next().value} ${min - offset} ${max - offset}`;
      let term = subsets.get(key);
      if (term === undefined) {
        this.pace(points.size);
        const inside: number[] = [];
        for (const [value, point] of points) if (value + offset >= min && value + offset <= max) inside.push(point);
        term = inside.length === 1 ? inside[0] : graph.add("values", inside, true);
        subsets.set(key, term);
      }
      return term;
    };
    for (const draft of this.drafts) {
      const { label, operands, isMultiset, values } = draft;
      draft.term = values
        ? termOf(values)
        : graph.add(
            label,
            operands.map(({ term }) => term),
            isMultiset,
          );
    }
    this.drafts.length = this.occurring.length = 0;
    return graph;
  }

  private add(label: string, operands: readonly Draft[], isMultiset: boolean, values: Values | undefined): Draft {
    const draft = { label, operands, isMultiset, values, term: NO_TERM };
    const count = this.drafts.push(draft);
    this.pace();
    if (count % DRAFTS_IN_A_RESERVATION === 0) this.reserve(DRAFTS_IN_A_RESERVATION * DRAFT_BYTES);
    if (count > MOST_DRAFTS) throw new TooManyTerms();
    return draft;
  }

  private numberValues(): void {
    const intervals = new Map<Sort, Interval[]>();
    for (const { sort, min, max } of this.occurring) {
      const { root, offset } = sort;
      if (root.isFixed) continue;
      if (!intervals.has(root)) intervals.set(root, []);
      intervals.get(root)?.push({ min: min - offset, max: max - offset });
    }
    for (const [root, list] of intervals) {
      const values: number[] = [];
      let next = -Infinity;
      for (const { min, max } of list.sort((first, second) => first.min - second.min)) {
        for (next = Math.max(next, min); next <= max && values.length <= MOST_VALUES; next++) values.push(next);
      }
      this.pace(list.length + values.length);
      const [least, greatest] = [values[0], values[values.length - 1]];
      const isWide = greatest - least > WIDEST_SORT || Math.max(-least, greatest) > LARGEST_VALUE;
      if (isWide || values.length > MOST_VALUES) root.fix();
      else this.pointsOfSorts.set(root, new Map(values.map((value) => [value, this.valueOfPoint.push(value) - 1])));
      if (this.valueOfPoint.length > MOST_DRAFTS) throw new TooManyTerms();
    }
  }
}
