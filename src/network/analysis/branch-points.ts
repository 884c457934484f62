import type { Pace } from "../../base/pace.ts";
import type { CheckedModel, Edge, Process } from "../../language/checked.ts";
import { Fault } from "../../language/faults.ts";
import { present } from "../../language/walk.ts";
import { type Bits, NO_BITS, overlap, union } from "./bits.ts";
import { ByChannel, mayBroadcast } from "./channels.ts";
import type { Effects } from "./effects.ts";
import type { Layout } from "./layout.ts";

/** An edge that can start in a location, by position; `via` leads from there to the branch point that it leaves. */
export interface Departure {
  readonly source: number;
  readonly index: number;
  readonly via?: number;
}

function refuse(reason: string, { guard, sync }: Edge): never {
  throw new Fault("unsupported", `an edge that leaves a branch point ${reason}`, (guard ?? sync?.channel)?.span);
}

/** Whether a channel is chosen only after a branch point. */
export function synchronisesLate({ locations, edges }: Process): boolean {
  return edges.some(({ source, sync }) => sync && locations[source].kind === "branch");
}

/** By branch point, the positions of the edges that leave it. */
function branchesOf({ locations, edges }: Process): Map<number, number[]> {
  const branches = new Map<number, number[]>();
  locations.forEach(({ kind }, location) => {
    if (kind === "branch") branches.set(location, []);
  });
  edges.forEach(({ source }, index) => {
    branches.get(source)?.push(index);
  });
  return branches;
}

/**
 * The edges of a process as a synchronisation sees them. Where the edges out of a branch point synchronise, each acts
 * as one edge with the edge into it.
 */
export function departuresOf(process: Process): Departure[] {
  const { edges } = process;
  const branchesAt = branchesOf(process);
  const lateAt = new Map([...branchesAt].map(([point, branches]) => [point, branches.find((at) => edges[at].sync)]));
  return edges.flatMap((edge, index): Departure[] => {
    const { source, target } = edge;
    const late = lateAt.get(target);
    if (late === undefined) return branchesAt.has(source) && edge.sync ? [] : [{ source, index }];
    const branches = branchesAt.get(target) ?? [];
    const isSimple = !edge.sync && edge.select.length === 0 && !branchesAt.has(source);
    if (!isSimple || branches.some((at) => edges[at].guard)) {
      refuse("can synchronise only without guards, after one edge with no select or channel", edges[late]);
    }
    return branches.map((at) => ({ source, index: at, via: index }));
  });
}

/** Adds to the set of each branch point those of all that lead to it, by the given links (from, to). */
function propagate(sets: Map<number, Bits>, links: readonly (readonly [number, number])[], pace: Pace): void {
  const next = new Map([...sets.keys()].map((point): [number, number[]] => [point, []]));
  for (const [from, to] of links) next.get(from)?.push(to);
  const waiting = [...sets.keys()];
  for (let from = waiting.pop(); from !== undefined; from = waiting.pop()) {
    for (const to of next.get(from) ?? []) {
      pace();
      const old = sets.get(to);
      const grown = old === undefined ? old : union(old, sets.get(from) ?? NO_BITS);
      if (grown === undefined || grown === old) continue;
      sets.set(to, grown);
      waiting.push(to);
    }
  }
}

/** What the edges of one process may change, along its ways through branch points. */
class Chains {
  private readonly edges: readonly Edge[];
  private readonly points: readonly number[];
  private readonly changes: readonly Bits[];
  private readonly pace: Pace;

  constructor(process: Process, effects: Effects, pace: Pace) {
    this.edges = process.edges;
    this.points = [...branchesOf(process).keys()];
    this.changes = process.edges.map(({ updates }) => effects.of(updates).changes);
    this.pace = pace;
  }

  /** By branch point: what may have changed on arrival, if `earlier` may before an edge's update. */
  before(earlier: (edge: number) => Bits): Map<number, Bits> {
    return this.gather("target", "source", (at) => union(this.changes[at], earlier(at)));
  }

  /** By edge: what may change in the process's whole share of a transition with that edge. */
  around(): Bits[] {
    const before = this.before(() => NO_BITS);
    const after = this.gather("source", "target", (at) => this.changes[at]);
    return this.edges.map(({ source, target }, at) =>
      union(this.changes[at], union(before.get(source) ?? NO_BITS, after.get(target) ?? NO_BITS)),
    );
  }

  private gather(
    near: "source" | "target",
    far: "source" | "target",
    changesOf: (edge: number) => Bits,
  ): Map<number, Bits> {
    const sets = new Map(this.points.map((point) => [point, NO_BITS]));
    const links: [number, number][] = [];
    this.edges.forEach((edge, at) => {
      this.pace();
      const old = sets.get(edge[near]);
      if (old === undefined) return;
      sets.set(edge[near], union(old, changesOf(at)));
      links.push([edge[far], edge[near]]);
    });
    propagate(sets, links, this.pace);
    return sets;
  }
}

/**
 * The guard of a branch is evaluated in the source state. That is right only if nothing earlier in the transition can
 * change what it reads: `before_update`, the sender, the receivers before this one, and the edges up to the branch.
 * A channel is needed to form the transition at all, so only the edge into the branch point comes before it.
 */
export function refuseDependentBranches(model: CheckedModel, layout: Layout, effects: Effects, pace: Pace): void {
  const decidesLate = ({ locations, edges }: Process): boolean =>
    edges.some(({ source, guard, sync }) => (guard || sync) && locations[source].kind === "branch");
  if (!model.processes.some(decidesLate)) return;
  const chains = model.processes.map((process) => new Chains(process, effects, pace));
  const shares = chains.map((chain) => chain.around());
  const ofHook = effects.of(model.beforeUpdate).changes;
  const ofPartners = shares.map((changes) => changes.map(() => NO_BITS));
  // No process is its own partner. Any other may send, and those before it may receive a broadcast first.
  for (const isForward of [true, false]) {
    const passed = new ByChannel(layout, NO_BITS, union);
    for (const process of isForward ? shares.keys() : [...shares.keys()].reverse()) {
      const { edges } = model.processes[process];
      pace(edges.length);
      edges.forEach(({ sync }, at) => {
        if (sync && !sync.sends) ofPartners[process][at] = union(ofPartners[process][at], passed.of(sync.channel));
      });
      edges.forEach(({ sync }, at) => {
        if (sync && (sync.sends || (isForward && mayBroadcast(sync.channel))))
          passed.add(sync.channel, shares[process][at]);
      });
    }
  }
  model.processes.forEach(({ edges }, process) => {
    const own = chains[process].before(() => NO_BITS);
    const all = chains[process].before((at) => union(ofHook, ofPartners[process][at]));
    for (const edge of edges.filter(({ source }) => own.has(source))) {
      if (overlap(effects.readBy(edge), own.get(edge.source) ?? NO_BITS))
        refuse("has a guard or a channel that depends on the update before it", edge);
      if (overlap(effects.of(present(edge.guard)).reads, all.get(edge.source) ?? NO_BITS))
        refuse("has a guard that depends on an earlier update in the same transition", edge);
    }
  });
}
