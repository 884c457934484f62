// Writes the instructions that shaders/transform.wgsl interprets: a code, the number of operand words, and those words.
import type { Constraints } from "../constraints.ts";
import type { ClockMap, Extrapolation, Step } from "../zones.ts";
import type { Jobs } from "./jobs.ts";
import { DELAY, IMAGE, LITERAL, PAST, PREIMAGE, RESTRICT, WIDEN } from "./layout.ts";

export function restrict(jobs: Jobs, { words, length }: Constraints): void {
  if (length > 0) jobs.word(RESTRICT).word(length).copy(words, length);
}

export function delay(jobs: Jobs, dimension: number, stopped: readonly number[]): void {
  jobs.word(DELAY).word(stopped.length === 0 ? 0 : dimension);
  if (stopped.length === 0) return;
  for (let clock = 0; clock < dimension; clock++) jobs.word(clock === 0 || stopped.includes(clock) ? 0 : 1);
}

export function past(jobs: Jobs): void {
  jobs.word(PAST).word(0);
}

export function image(jobs: Jobs, { dimension, sources, offsets }: ClockMap): void {
  jobs.word(IMAGE).word(2 * dimension);
  jobs.copy(sources, dimension).copy(offsets, dimension);
}

export function preimage(jobs: Jobs, { dimension, sources, offsets }: ClockMap, resultDimension: number): void {
  jobs.word(PREIMAGE).word(2 * dimension + 1);
  jobs.copy(sources, dimension).copy(offsets, dimension).word(resultDimension);
}

export function literal(jobs: Jobs, dimension: number, bounds: Int32Array): void {
  jobs.word(LITERAL).word(dimension ** 2 + 1);
  jobs.copy(bounds, dimension ** 2).word(dimension);
}

export function extrapolate(jobs: Jobs, dimension: number, { kind, lower, upper }: Extrapolation): void {
  if (kind === "none") return;
  jobs.word(WIDEN).word(2 * dimension + 1);
  jobs.word(kind === "max+" || kind === "lu+" ? 1 : 0);
  jobs.copy(kind === "lu" || kind === "lu+" ? lower : upper, dimension).copy(upper, dimension);
}

/** All of a step but its extrapolation. */
export function exactStep(jobs: Jobs, step: Step): void {
  restrict(jobs, step.guard);
  image(jobs, step.map);
  restrict(jobs, step.invariant);
  if (!step.delays) return;
  delay(jobs, step.map.dimension, step.stopped);
  restrict(jobs, step.invariant);
}
