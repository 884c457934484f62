import type { Edge, Expression } from "../../language/checked.ts";
import { fieldOffset, measure, someLeaf } from "../../language/types.ts";
import { originsOf } from "../../language/walk.ts";
import type { Layout } from "./layout.ts";

const ANY_CHANNEL = "";

export function mayBroadcast(channel: Expression): boolean {
  const isChosen = originsOf(channel).length > 1;
  return (isChosen ? originsOf(channel) : [channel]).some(({ type }) =>
    someLeaf(type, (leaf) => leaf.kind === "channel" && leaf.broadcast),
  );
}

export function receivesBroadcast({ sync }: Edge): boolean {
  return sync !== undefined && !sync.sends && mayBroadcast(sync.channel);
}

/** Gathers values by channel, without listing the elements of an array that a variable indexes. */
export class ByChannel<Value> {
  private readonly layout: Layout;
  private readonly neutral: Value;
  private readonly combine: (first: Value, second: Value) => Value;
  /** By fixed place: what was added for some unknown part of it, and what for any part. */
  private readonly at = new Map<string, Value>();
  private readonly within = new Map<string, Value>();

  constructor(layout: Layout, neutral: Value, combine: (first: Value, second: Value) => Value) {
    this.layout = layout;
    this.neutral = neutral;
    this.combine = combine;
  }

  add(channel: Expression, value: Value): void {
    const addTo = (values: Map<string, Value>, place: string): unknown =>
      values.set(place, this.combine(values.get(place) ?? this.neutral, value));
    for (const path of this.pathsTo(channel)) {
      addTo(this.at, path[path.length - 1]);
      for (const place of path) addTo(this.within, place);
    }
  }

  /** The values of all channels that may be this one, combined. */
  of(channel: Expression): Value {
    return this.pathsTo(channel)
      .flatMap((path) => [...path.map((place) => this.at.get(place)), this.within.get(path[path.length - 1])])
      .reduce((all: Value, value) => this.combine(all, value ?? this.neutral), this.neutral);
  }

  /** For each arm of a condition: the fixed places that contain the channel, from the largest. */
  private pathsTo(channel: Expression): string[][] {
    if (channel.kind === "conditional") return [...this.pathsTo(channel.whenTrue), ...this.pathsTo(channel.whenFalse)];
    const whole = channel.kind === "index" ? channel.array : channel.kind === "field" ? channel.struct : undefined;
    const paths = whole ? this.pathsTo(whole) : [[ANY_CHANNEL]];
    const address = this.layout.fixedAddress(channel);
    return address === undefined ? paths : [[...paths[0], `${address} ${measure(channel.type).size}`]];
  }
}

/** Finds the items that may use the channel at an address. Those that pick among the same channels are listed once. */
export class ChannelUsers<Item> {
  private readonly layout: Layout;
  private readonly items: Item[] = [];
  /** Each group has positions in `items`. */
  private readonly byChoice = new Map<string, number[]>();
  private readonly byAddress = new Map<number, number[][]>();

  constructor(layout: Layout) {
    this.layout = layout;
  }

  add(channel: Expression, item: Item): void {
    const choice = this.choiceOf(channel);
    const group = this.byChoice.get(choice) ?? [];
    this.byChoice.set(choice, group);
    if (group.push(this.items.push(item) - 1) > 1) return;
    for (const address of new Set(this.layout.possibleAddresses(channel))) {
      const groups = this.byAddress.get(address) ?? [];
      this.byAddress.set(address, groups);
      groups.push(group);
    }
  }

  /** In the order in which they were added. */
  at(address: number): Item[] {
    const positions = (this.byAddress.get(address) ?? []).flat();
    return positions.sort((first, second) => first - second).map((position) => this.items[position]);
  }

  /** Equal only for places with the same possible addresses. */
  private choiceOf(place: Expression): string {
    const address = this.layout.fixedAddress(place);
    if (address !== undefined) return `${address}`;
    if (place.kind === "conditional") return `(${this.choiceOf(place.whenTrue)}|${this.choiceOf(place.whenFalse)})`;
    if (place.kind === "field") return `${this.choiceOf(place.struct)}+${fieldOffset(place.struct.type, place.field)}`;
    if (place.kind !== "index") return "?";
    return `${this.choiceOf(place.array)}[${measure(place.array.type).size}/${measure(place.type).size}]`;
  }
}
