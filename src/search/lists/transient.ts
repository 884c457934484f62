import { hashWords } from "../../base/state-store.ts";
import { WordQueue } from "../../base/word-queue.ts";
import type { Network } from "../../network/semantics/network.ts";
import type { Federation, Stored, Zones } from "../../zones/zones.ts";

/** One committed state in this many is stored anyway, to learn how often they are reached again. */
const SAMPLE = 32;
/** This ends cycles of committed states. */
const LONGEST_CHAIN = 32;
/** Passing through pays while at most one arrival in this many is a repeat. */
const ARRIVALS_PER_REPEAT = 8;
const MEMORY = 1024;

// The fields of a waiting state.
const CHAIN = 0;
const ZONE = 1;
const STATE = 2;

/** Committed states that wait their turn like any other, but are forgotten once they have been expanded. */
export class TransientStates {
  /** How many such states lead up to the one being expanded, itself included. */
  private chain = 0;
  /** Where committed states branch they tend to meet again, which only storing them can reveal. */
  private hasBranched = false;
  private credit = 0;
  private debt = ARRIVALS_PER_REPEAT;
  private readonly waiting = new WordQueue();
  private readonly network: Network;
  private readonly zones: Zones;

  constructor(network: Network, zones: Zones) {
    this.network = network;
    this.zones = zones;
  }

  /** Call it before a stored state is expanded. */
  beginChain(): void {
    this.chain = 0;
    this.hasBranched = false;
  }

  /** Puts the network in the state that has waited longest, and gives its zone. */
  enterNext(): Stored {
    const { words, start } = this.waiting;
    this.chain = words[start + CHAIN];
    this.hasBranched = false;
    this.network.load(words, start + STATE);
    this.waiting.start += STATE + this.network.layout.stateWords;
    return words[start + ZONE] as Stored;
  }

  /** During a visit of a move into a committed state. False if that has to be stored. */
  takes(zone: Federation): boolean {
    const { waiting, zones } = this;
    const { words, layout } = this.network;
    if (this.credit < 0 || this.chain === LONGEST_CHAIN || this.hasBranched) return false;
    if ((hashWords(words, 0, layout.stateWords) >>> 8) % SAMPLE === 0) return false;
    this.hasBranched = this.chain > 0;
    const at = waiting.extend(STATE + layout.stateWords);
    waiting.words[at + CHAIN] = this.chain + 1;
    waiting.words[at + ZONE] = zones.answer(zones.keep(zone));
    for (let word = 0; word < layout.stateWords; word++) waiting.words[at + STATE + word] = words[word];
    return true;
  }

  /** Learns from a committed state that was not taken. */
  noteArrival(isRepeat: boolean): void {
    const credit = Math.min(MEMORY, this.credit + (isRepeat ? 1 - ARRIVALS_PER_REPEAT : 1));
    // Passing can itself cause the repeats, so each failure makes the next try wait longer.
    if (credit < 0 && this.credit >= 0) this.debt *= 8;
    this.credit = credit < 0 && this.credit >= 0 ? -this.debt : Math.max(-this.debt, credit);
  }

  *roots(): Iterable<Stored> {
    const { words, start, end } = this.waiting;
    for (let at = start; at < end; at += STATE + this.network.layout.stateWords) yield words[at + ZONE] as Stored;
  }
}
