/** Guesses the automorphisms of a term. Colours are hashes, and nothing here needs to be right: each guess is checked. */
import type { Pace } from "../../base/pace.ts";
import type { Permutation, TermGraph } from "./term-graph.ts";

/** By point. */
export type Colouring = Int32Array;

/** A round carries a difference from one process to the next. Only chains and rings need more. */
const MOST_ROUNDS = 8;

export function mix(first: number, second: number): number {
  const hash = Math.imul(first ^ (first >>> 15), 0x2c1b3c6d) + second;
  const mixed = Math.imul(hash ^ (hash >>> 13), 0x297a2d39);
  return mixed ^ (mixed >>> 16);
}

/** Splits the colours by where their points occur in the graph's last term, until no colour splits. */
export function refined({ points, labels, operands }: TermGraph, start: Colouring, pace: Pace): Colouring {
  const hashes = new Int32Array(labels.length);
  const contexts = new Int32Array(labels.length);
  const colours = hashes.subarray(0, points);
  colours.set(start);
  for (let round = 0, count = new Set(start).size; round < MOST_ROUNDS; round++) {
    for (let term = points; term < labels.length; term++) {
      const own = operands[term];
      const step = ~labels[term] & 1;
      let sum = 0;
      for (let at = 0; at < own.length; at++) sum = (sum + mix(hashes[own[at]], at * step)) | 0;
      hashes[term] = mix(sum, labels[term]);
    }
    contexts.fill(0);
    for (let term = labels.length - 1; term >= points; term--) {
      const own = operands[term];
      const step = ~labels[term] & 1;
      const context = mix(contexts[term], hashes[term]);
      for (let at = 0; at < own.length; at++) contexts[own[at]] += mix(context, at * step);
    }
    for (let point = 0; point < points; point++) colours[point] = mix(colours[point], contexts[point]);
    pace(labels.length);
    const before = count;
    count = new Set(colours).size;
    if (count === before) break;
  }
  return colours;
}

/** Gives each of these points a colour of its own, by its position. */
export function individualised(colours: Colouring, members: readonly number[]): Colouring {
  const result = colours.slice();
  for (const [at, point] of members.entries()) result[point] = mix(colours[point], at + 1);
  return result;
}

/** The points of each colour, in their order. */
export function classesOf(colours: Colouring, points: Iterable<number> = colours.keys()): Map<number, number[]> {
  const classes = new Map<number, number[]>();
  for (const point of points) {
    const known = classes.get(colours[point]);
    if (known) known.push(point);
    else classes.set(colours[point], [point]);
  }
  return classes;
}

/** Takes the points of each colour to those that have it in the second colouring, in their order. */
export function matching(from: Colouring, to: Colouring): Permutation | undefined {
  const targets = classesOf(to);
  const permutation = new Int32Array(from.length);
  for (let point = from.length - 1; point >= 0; point--) {
    const image = targets.get(from[point])?.pop();
    if (image === undefined) return undefined;
    permutation[point] = image;
  }
  return permutation;
}
