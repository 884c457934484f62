import type { Edge, Process } from "../language/checked.ts";
import { Fault } from "./faults.ts";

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

/**
 * The edges of a process as a synchronisation sees them. Where the edges out of a branch point synchronise, each acts
 * as one edge with the edge into it.
 */
export function departuresOf({ locations, edges }: Process): Departure[] {
  return edges.flatMap((edge, index): Departure[] => {
    const { source, target } = edge;
    if (locations[target].kind !== "branch")
      return locations[source].kind === "branch" && edge.sync ? [] : [{ source, index }];
    const branches = [...edges.keys()].filter((at) => edges[at].source === target);
    const guarded = branches.find((at) => edges[at].guard || edges[at].sync?.channel.kind === "index");
    if (guarded !== undefined && edge.updates.length > 0)
      refuse("has a guard or a channel index that an update comes before", edges[guarded]);
    const late = branches.find((at) => edges[at].sync);
    if (late === undefined) return [{ source, index }];
    const isSimple = !edge.sync && edge.select.length === 0 && locations[source].kind !== "branch";
    if (!isSimple || branches.some((at) => edges[at].guard)) {
      refuse("can synchronise only without guards, after one edge with no select or channel", edges[late]);
    }
    return branches.map((at) => ({ source, index: at, via: index }));
  });
}
