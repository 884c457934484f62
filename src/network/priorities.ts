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

export function hasPriorities({ channelPriorities, processes }: CheckedModel): boolean {
  return channelPriorities.some(({ level }) => level !== 0) || processes.some(({ priority }) => priority !== 0);
}

/** Collects the parties of a state and ranks them: by their channel first, and then by their highest process. */
export class Priorities implements PartySink {
  private parties: RankedParty[] = [];
  private readonly channelLevels = new Map<number, number>();
  private readonly processLevels: readonly number[];
  private readonly levelsPerChannel: number;

  constructor(model: CheckedModel, layout: Layout) {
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
    this.parties.push({ party: new Party().assign(party), guard, fault, rank });
  }

  /** The parties accepted since the last call, highest rank first. */
  take(): RankedParty[] {
    const { parties } = this;
    this.parties = [];
    return parties.sort((first, second) => second.rank - first.rank);
  }
}
