// Arbitrary networks, each with questions about it.
import fc from "fast-check";
import { TooManyRegions } from "./graph.ts";
import type { Network } from "./network.ts";
import { type Feature, networks, type Shape, shapes } from "./random-networks.ts";
import { buildRegionGraph } from "./regions.ts";

export interface Case<Question> {
  network: Network;
  questions: Question[];
}

export function cases<Question>(
  features: readonly Feature[],
  questions: (shape: Shape) => fc.Arbitrary<Question>,
): fc.Arbitrary<Case<Question>> {
  // Finding a network costs more than answering a question, so each is asked several.
  const ask = (shape: Shape) => fc.array(questions(shape), { minLength: 1, maxLength: 12 });
  return new Lively(shapes(features).chain((shape) => fc.record({ network: networks(shape), questions: ask(shape) })));
}

/** Draws until the network is lively. Unlike a filter, it lets a failing case shrink to a dull one. */
class Lively<T extends { network: Network }> extends fc.Arbitrary<T> {
  readonly #source: fc.Arbitrary<T>;

  constructor(source: fc.Arbitrary<T>) {
    super();
    this.#source = source;
  }

  generate(random: fc.Random): fc.Value<T> {
    for (;;) {
      const drawn = this.#source.generate(random, undefined);
      if (isLively(drawn.value.network)) return drawn;
    }
  }

  canShrinkWithoutContext(_: unknown): _ is T {
    return false;
  }

  shrink(value: T, context: unknown): fc.Stream<fc.Value<T>> {
    return this.#source.shrink(value, context);
  }
}

/** Many random networks are stuck from the start, and a few are too large for a quick test. */
function isLively(network: Network): boolean {
  try {
    const { system, regions } = buildRegionGraph(network, [], { mostRegions: 400 });
    const reached = new Set(regions.flatMap(({ state }) => state.locations.map((at, process) => `${process}.${at}`)));
    return regions.length >= 12 && reached.size >= 0.6 * system.processes.flatMap(({ locations }) => locations).length;
  } catch (error) {
    if (error instanceof TooManyRegions) return false;
    throw error;
  }
}
