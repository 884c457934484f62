import type { Edge, Expression, Process, Variable } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { present, rootsOf, walk } from "../language/walk.ts";

/** An edge that can start in a location, by position; `via` leads from there to the branch point that it leaves. */
export interface Departure {
  readonly source: number;
  readonly index: number;
  readonly via?: number;
}

function refuse(reason: string, { guard, sync }: Edge): never {
  throw new Fault("unsupported", `an edge that leaves a branch point ${reason}`, (guard ?? sync?.channel)?.span);
}

function mayChange(updates: readonly Expression[], readers: readonly Expression[]): boolean {
  const read = new Set<Variable>();
  walk(readers, { expression: (each) => each.kind === "variable" && read.add(each.variable) });
  let changes = false;
  walk(read.size > 0 ? updates : [], {
    expression: (each) => {
      const roots = each.kind === "assign" ? rootsOf(each.target) : each.kind === "reset" ? rootsOf(each.clock) : [];
      changes ||= roots.some((root) => root.storage === "reference" || read.has(root));
    },
  });
  return changes;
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
    const dependent = branches.find((at) => mayChange(edge.updates, present(edges[at].guard, edges[at].sync?.channel)));
    if (dependent !== undefined)
      refuse("has a guard or a channel that depends on the update before it", edges[dependent]);
    const late = branches.find((at) => edges[at].sync);
    if (late === undefined) return [{ source, index }];
    const isSimple = !edge.sync && edge.select.length === 0 && locations[source].kind !== "branch";
    if (!isSimple || branches.some((at) => edges[at].guard)) {
      refuse("can synchronise only without guards, after one edge with no select or channel", edges[late]);
    }
    return branches.map((at) => ({ source, index: at, via: index }));
  });
}
