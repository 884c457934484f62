import type { Pace } from "../../base/pace.ts";

/** The image of each point. */
export type Permutation = Int32Array;

export const NO_TERM = -1;

/**
 * Terms without duplicates, numbered so that operands come first. The first numbers are the points, which a permutation
 * renames. The operands of a term are a sequence, or else a multiset.
 */
export class TermGraph {
  readonly points: number;
  /** By term. An odd label marks a multiset. */
  readonly labels: number[] = [];
  readonly operands: (readonly number[])[] = [];
  private readonly labelNumbers = new Map<string, number>();
  private readonly terms = new Map<string, number>();
  private readonly pace: Pace;

  constructor(points: number, pace: Pace) {
    this.points = points;
    this.pace = pace;
    for (let point = 0; point < points; point++) {
      this.labels.push(0);
      this.operands.push([]);
    }
  }

  add(text: string, operands: number[], isMultiset: boolean): number {
    const { labelNumbers, terms, labels } = this;
    if (!labelNumbers.has(text)) labelNumbers.set(text, labelNumbers.size + 1);
    const label = 2 * (labelNumbers.get(text) as number) + Number(isMultiset);
    const key = this.keyOf(label, operands);
    const known = terms.get(key);
    if (known !== undefined) return known;
    terms.set(key, labels.length);
    this.operands.push(operands);
    return labels.push(label) - 1;
  }

  /** The term with its points renamed, or NO_TERM if the graph has no such term. */
  imageOf(term: number, permutation: Permutation, images = new Map<number, number>()): number {
    if (term < this.points) return permutation[term];
    let image = images.get(term);
    if (image === undefined) {
      const operands = this.operands[term].map((operand) => this.imageOf(operand, permutation, images));
      const isSame = operands.every((operand, at) => operand === this.operands[term][at]);
      image = isSame ? term : (this.terms.get(this.keyOf(this.labels[term], operands)) ?? NO_TERM);
      images.set(term, image);
    }
    return image;
  }

  /** The proof of a symmetry: whether this is a permutation, and turns the term into itself. */
  preserves(permutation: Permutation, term: number): boolean {
    const isBijective = permutation.toSorted().every((point, at) => point === at);
    return permutation.length === this.points && isBijective && this.imageOf(term, permutation) === term;
  }

  /** Sorts the operands of a multiset in place. */
  private keyOf(label: number, operands: number[]): string {
    this.pace(1 + operands.length);
    if (label & 1) operands.sort((first, second) => first - second);
    return `${label} ${operands}`;
  }
}
