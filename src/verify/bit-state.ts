import { PagedInts } from "../base/paged-ints.ts";
import type { QueryContext, Task } from "../context/context.ts";
import type { Fault } from "../language/faults.ts";
import type { Network } from "../network/semantics/network.ts";
import type { SyncVector } from "../network/semantics/synchroniser.ts";
import { OrderedQueue } from "../search/queue.ts";
import { MoveNames } from "../zone-graph/move-names.ts";
import { Predicate } from "../zone-graph/predicate.ts";
import { ZoneGraph } from "../zone-graph/zone-graph.ts";
import type { Federation, Stored } from "../zones/zones.ts";
import { type Answer, answerOfFault, type Condition, needsPaths, STOPWATCH_DOUBT } from "./answer.ts";

const DOUBT = "bit-state hashing may have taken a new state for a visited one";

function mix(hash: number, words: Int32Array, count: number): number {
  let mixed = hash;
  for (let at = 0; at < count; at++) {
    mixed = Math.imul(mixed ^ words[at], 0x9e3779b1);
    mixed ^= mixed >>> 15;
  }
  return mixed;
}

/** The waiting states, whole, in records that are reused: the state's words, its zones, and its place in the paths. */
class Records {
  private readonly words: PagedInts;
  private readonly unused: number[] = [];
  private readonly width: number;
  private count = 0;

  constructor(width: number, context: QueryContext) {
    this.width = width;
    this.words = new PagedInts(context);
  }

  add(state: Int32Array, zone: Stored, path: number): number {
    const record = this.unused.pop() ?? this.count++;
    const start = record * (this.width + 2);
    for (let word = 0; word < this.width; word++) this.words.set(start + word, state[word]);
    this.words.set(start + this.width, zone);
    this.words.set(start + this.width + 1, path);
    return record;
  }

  remove(record: number, state: Int32Array): { zone: Stored; path: number } {
    const start = record * (this.width + 2);
    for (let word = 0; word < this.width; word++) state[word] = this.words.get(start + word);
    const zone = this.words.get(start + this.width) as Stored;
    this.words.set(start + this.width, 0);
    this.unused.push(record);
    return { zone, path: this.words.get(start + this.width + 1) };
  }

  *zones(): Iterable<Stored> {
    for (let record = 0; record < this.count; record++)
      yield this.words.get(record * (this.width + 2) + this.width) as Stored;
  }
}

/** Looks for a condition, remembering each visited state by one of `2 ** hashBits` bits. Only a find is definite. */
export function* findByBitState(
  network: Network,
  condition: Condition,
  hashBits: number,
  context: QueryContext,
): Task<Answer> {
  const { zones } = context;
  const graph = new ZoneGraph(network, { extrapolation: "max+", splitsDiagonals: true }, context);
  const target = new Predicate(condition.predicate, condition.holds, graph, context);
  const state = network.initialState.slice();
  context.reserve(2 ** hashBits / 8);
  const visited = new Uint8Array(Math.ceil(2 ** hashBits / 8));
  const records = new Records(state.length, context);
  const waiting = new OrderedQueue(context.settings.order, context);
  /** Pairs (path so far, move), kept only for a trace. Path 0 is the empty one, and path n ends in the nth pair. */
  const paths = new PagedInts(context);
  const names = needsPaths(network.model, context) ? new MoveNames(context) : undefined;
  const isEmpty = (set: Federation): boolean => zones.answer(zones.isEmpty(set));
  const visit = (reached: Federation, path: number, vector?: SyncVector): void => {
    if (isEmpty(reached)) return;
    let hash = mix(1, network.words, state.length);
    for (const matrix of zones.answer(zones.matrices(reached))) hash = mix(hash, matrix, matrix.length);
    const bit = Math.imul(hash, 0x85ebca6b) >>> (32 - hashBits);
    if (visited[bit >>> 3] & (1 << (bit & 7))) return;
    visited[bit >>> 3] |= 1 << (bit & 7);
    context.stored++;
    if (names && vector) for (const word of [path, names.numberOf(vector)]) paths.push(word);
    waiting.push(records.add(network.words, zones.answer(zones.keep(reached)), paths.length / 2));
  };

  visit(graph.initial(), 0);
  while (waiting.size > 0) {
    const { zone, path } = records.remove(waiting.take(), state);
    let fault: Fault | undefined;
    network.load(state);
    const found = target.within(zone, (part, invalid) => {
      if (!isEmpty(part)) fault ??= invalid;
    });
    if (fault) return answerOfFault(fault, graph.usedStopwatch);
    const isFound = !isEmpty(found);
    graph.source.update();
    if (!isFound) {
      graph.forEachMove(zone, (move) => {
        if (!move.fault) for (const piece of move.guard) visit(graph.successor(zone, piece), path, move.vector);
        else if (!isEmpty(graph.where(zone, move.guard))) fault ??= move.fault;
      });
    }
    if (isFound || fault) {
      const moves: number[] = [];
      for (let at = path; at > 0; at = paths.get(2 * at - 2)) moves.push(paths.get(2 * at - 1));
      const ending = fault ? ({ kind: "fault" } as const) : ({ kind: "state", condition } as const);
      const witness = names && { network, moves: names.namesOf(moves.reverse()), ending };
      if (fault) return answerOfFault(fault, graph.usedStopwatch, witness);
      return { holds: true, witness, doubt: graph.usedStopwatch ? STOPWATCH_DOUBT : undefined };
    }
    zones.discard();
    if (zones.wantsCollection) zones.collect(records.zones());
    context.waiting = waiting.size;
    if (++context.explored % zones.batchSize === 0) yield;
  }
  return { holds: false, doubt: DOUBT };
}
