import type { CheckedModel } from "../language/checked.ts";
import type { Fault } from "../language/faults.ts";
import type { ClockFormula } from "./clock-formula.ts";
import type { Layout } from "./layout.ts";
import { leafCount } from "./leaves.ts";
import { Party, type PartySink } from "./synchroniser.ts";

export interface RankedParty {
  readonly party: Party;
  readonly guard: ClockFormula;
  readonly fault: Fault | undefined;
  readonly rank: number;
}

/** Rough sizes on the JavaScript heap. */
const PARTY_BYTES = 500;
const EDGE_BYTES = 16;

export function hasPriorities({ channelPriorities, processes }: CheckedModel): boolean {
  return channelPriorities.some(({ level }) => level !== 0) || processes.some(({ priority }) => priority !== 0);
}

/** Collects the parties of a state and ranks them: by their channel first, and then by their highest process. */
export class Priorities implements PartySink {
  readonly ranksParties = true;
  private parties: RankedParty[] = [];
  private bytes = 0;
  private reservedBytes = 0;
  private readonly reserve: (bytes: number) => void;
  private readonly channelLevels = new Map<number, number>();
  private readonly processLevels: readonly number[];
  private readonly levelsPerChannel: number;

  constructor(model: CheckedModel, layout: Layout, reserve: (bytes: number) => void) {
    this.reserve = reserve;
    for (const { channel, level } of model.channelPriorities) {
      for (const base of layout.possibleAddresses(channel) ?? []) {
        for (let leaf = 0; leaf < leafCount(channel.type); leaf++) this.channelLevels.set(base + leaf, level);
      }
    }
    this.processLevels = model.processes.map(({ priority }) => priority);
    this.levelsPerChannel = Math.max(...this.processLevels) - Math.min(...this.processLevels) + 1;
  }

  accept(party: Party, guard: ClockFormula, channel: number, fault: Fault | undefined): void {
    let level = this.processLevels[party.edges[0].process];
    for (let at = 1; at < party.count; at++) level = Math.max(level, this.processLevels[party.edges[at].process]);
    const rank = (this.channelLevels.get(channel) ?? 0) * this.levelsPerChannel + level;
    this.bytes += PARTY_BYTES + EDGE_BYTES * party.count;
    if (this.bytes > this.reservedBytes) {
      this.reserve(this.bytes - this.reservedBytes);
      this.reservedBytes = this.bytes;
    }
    this.parties.push({ party: new Party().assign(party), guard, fault, rank });
  }

  clear(): void {
    this.parties = [];
    this.bytes = 0;
  }

  /** The parties accepted since `clear`, highest rank first. */
  ranked(): RankedParty[] {
    return this.parties.sort((first, second) => second.rank - first.rank);
  }
}
