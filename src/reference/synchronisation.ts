/** Which edges can be taken together, by the rules for channels and committed locations. */
import type { CheckedModel, Edge, Expression, Variable } from "../language/checked.ts";
import { rangeOf } from "../language/interpreter.ts";
import { measure } from "../language/types.ts";
import { andThen, type Condition, guardOf, invalidity, possibly, TRUE } from "./condition.ts";
import { type Evaluator, faultOf } from "./evaluator.ts";
import { any, type Formula, not } from "./formula.ts";
import type { DiscreteState } from "./state.ts";

/** An edge by the positions of its process and of itself, with the values of its select variables. */
export interface TakenEdge {
  readonly process: number;
  readonly edge: number;
  readonly select: readonly number[];
}

export function keyOfEdges(edges: readonly TakenEdge[]): string {
  return edges.map(({ process, edge, select }) => `${process} ${edge} ${select}`).join(";");
}

/** A way for one process to take part in a transition. */
export interface Participant extends TakenEdge {
  /** The edge into the branch point that this one leaves, where the channel is chosen only after that point. */
  readonly via?: number;
}

export interface Synchronisation {
  /** The sender first. */
  readonly participants: readonly Participant[];
  readonly guard: Condition;
  /** By its position in the state; undefined if there is none, or if it cannot be computed. */
  readonly channel: number | undefined;
}

/** Whether the formula holds for some valuation that the caller cares about. */
export type Filter = (formula: Formula) => boolean;

/** Each list of values for the variables; the last varies fastest. */
export function* selectionsOf(
  variables: readonly Variable[],
  chosen: readonly number[] = [],
): Iterable<readonly number[]> {
  if (chosen.length === variables.length) return yield chosen;
  const { min, max } = rangeOf(variables[chosen.length]);
  for (let value = min; value <= max; value++) yield* selectionsOf(variables, [...chosen, value]);
}

type Departure = Pick<Participant, "edge" | "via">;

export class Synchroniser {
  /** By process and location: the positions of the edges that leave it. */
  readonly outgoing: readonly (readonly number[][])[];
  private readonly departures: readonly (readonly Departure[][])[];
  private readonly model: CheckedModel;
  private readonly evaluator: Evaluator;
  private readonly poll: () => void;

  constructor(model: CheckedModel, evaluator: Evaluator, poll: () => void) {
    this.model = model;
    this.evaluator = evaluator;
    this.poll = poll;
    this.outgoing = model.processes.map(({ locations, edges }) => {
      const outgoing = locations.map((): number[] => []);
      for (const [index, { source }] of edges.entries()) outgoing[source].push(index);
      return outgoing;
    });
    this.departures = model.processes.map(({ locations, edges }, process) =>
      this.outgoing[process].map((outgoing) =>
        outgoing.flatMap((edge): Departure[] => {
          const { target } = edges[edge];
          const branches = locations[target].kind === "branch" ? this.outgoing[process][target] : [];
          return branches.some((at) => edges[at].sync) ? branches.map((at) => ({ edge: at, via: edge })) : [{ edge }];
        }),
      ),
    );
  }

  edgeOf({ process, edge }: TakenEdge): Edge {
    return this.model.processes[process].edges[edge];
  }

  /** Gives the edge's select variables their values, and gives the edge. */
  select(taken: TakenEdge): Edge {
    const edge = this.edgeOf(taken);
    for (let at = 0; at < taken.select.length; at++) this.evaluator.bind(edge.select[at], taken.select[at]);
    return edge;
  }

  /** In the order of the model. The outcomes of a broadcast that the filter rules out may be left out. */
  enabledIn(state: DiscreteState, canHold: Filter): Synchronisation[] {
    const isCommitted = ({ process }: { process: number }): boolean =>
      this.model.processes[process].locations[state[process]].kind === "committed";
    const needsCommitted = this.model.processes.some((_, process) => isCommitted({ process }));
    const found = this.find(
      state,
      (edge) => edge.sync?.sends !== false,
      (sent, receivers) => this.broadcasts(sent, receivers, canHold),
    );
    return needsCommitted ? found.filter(({ participants }) => participants.some(isCommitted)) : found;
  }

  /** Those on urgent channels. A broadcast has all its possible receivers, and the guard of its sender. */
  urgentIn(state: DiscreteState): Synchronisation[] {
    const isUrgent = ({ sync }: Edge): boolean =>
      sync?.sends === true && sync.channel.type.kind === "channel" && sync.channel.type.urgent;
    return this.find(state, isUrgent, (sent, receivers) => [
      { ...sent, participants: [sent, ...receivers].flatMap(({ participants }) => participants) },
    ]);
  }

  private find(
    state: DiscreteState,
    leads: (edge: Edge) => boolean,
    broadcasts: (sent: Synchronisation, receivers: Synchronisation[]) => Synchronisation[],
  ): Synchronisation[] {
    this.evaluator.read(state);
    let listening: Map<number | undefined, Synchronisation[]> | undefined;
    return this.offers(state, leads).flatMap((sent) => {
      const { channel, participants } = sent;
      if (channel === undefined || sent.guard.holds === false) return [sent];
      listening ??= byChannel(this.offers(state, (edge) => edge.sync?.sends === false));
      const unsure = listening
        .get(undefined)
        ?.filter(({ participants: [one] }) => this.mayBe(this.channelOf(one), channel));
      const receivers = [...(listening.get(channel) ?? []), ...(unsure ?? [])]
        .filter((received) => received.participants[0].process !== participants[0].process)
        .sort((first, second) => first.participants[0].process - second.participants[0].process);
      const { holds, invalid } = sent.guard;
      const valid = { ...sent, guard: { holds, invalid: [] } };
      const { type } = this.channelOf(participants[0]);
      return [
        ...(invalid.length > 0 ? [{ ...sent, guard: { holds: false, invalid } }] : []),
        ...(type.kind === "channel" && type.broadcast
          ? broadcasts(valid, receivers)
          : receivers.map((received) => joined(valid, received))),
      ];
    });
  }

  /** Each edge on its own, where its guard is not plainly false. */
  private offers(state: DiscreteState, isWanted: (edge: Edge) => boolean): Synchronisation[] {
    const { evaluator } = this;
    const offers: Synchronisation[] = [];
    this.model.processes.forEach(({ edges }, process) => {
      for (const { edge, via } of this.departures[process][state[process]]) {
        if (!isWanted(edges[edge])) continue;
        for (const select of selectionsOf(edges[edge].select)) {
          this.poll();
          const participant = { process, edge, select, via };
          const { sync } = this.select(participant);
          let guard = guardOf(edges[via ?? edge].guard, evaluator);
          if (possibly(guard) === false) continue;
          let channel: number | undefined;
          try {
            channel = sync && evaluator.place(sync.channel).offset;
          } catch (thrown) {
            const fault = faultOf(thrown);
            guard = andThen(guard, () => invalidity(fault));
          }
          offers.push({ participants: [participant], guard, channel });
        }
      }
    });
    return offers;
  }

  /** Each process joins by one of its edges, or stays out where none of their guards holds. */
  private broadcasts(sent: Synchronisation, receivers: readonly Synchronisation[], canHold: Filter): Synchronisation[] {
    let outcomes = [sent];
    for (const process of new Set(receivers.map(({ participants }) => participants[0].process))) {
      const own = receivers.filter(({ participants }) => participants[0].process === process);
      const abstains = { holds: not(any(own.map(({ guard }) => possibly(guard)))), invalid: [] };
      const options = [...own, { participants: [], guard: abstains, channel: sent.channel }];
      const isTimed = own.some(({ guard }) => guard !== TRUE);
      outcomes = outcomes.flatMap((outcome) => {
        this.poll();
        // An invalid evaluation ends the transition.
        if (outcome.guard.holds === false) return [outcome];
        const extended = options.map((option, at) => joined(at === 0 ? outcome : validPart(outcome), option));
        return extended.filter(({ guard }) => possibly(guard) !== false && (!isTimed || canHold(possibly(guard))));
      });
    }
    return outcomes;
  }

  private channelOf(taken: TakenEdge): Expression {
    return this.edgeOf(taken).sync?.channel as Expression;
  }

  /** Whether some values of its indices make the l-value contain this position. */
  private mayBe(place: Expression, position: number): boolean {
    if (place.kind === "conditional")
      return this.mayBe(place.whenTrue, position) || this.mayBe(place.whenFalse, position);
    if (place.kind === "index") return this.mayBe(place.array, position);
    if (place.kind === "field" && place.struct.kind !== "variable") return this.mayBe(place.struct, position);
    const { offset } = this.evaluator.place(place);
    return position >= offset && position < offset + measure(place.type).size;
  }
}

function byChannel(offers: readonly Synchronisation[]): Map<number | undefined, Synchronisation[]> {
  const grouped = new Map<number | undefined, Synchronisation[]>();
  for (const offer of offers) {
    if (!grouped.get(offer.channel)?.push(offer)) grouped.set(offer.channel, [offer]);
  }
  return grouped;
}

function validPart(synchronisation: Synchronisation): Synchronisation {
  return { ...synchronisation, guard: { holds: synchronisation.guard.holds, invalid: [] } };
}

function joined({ participants, guard, channel }: Synchronisation, other: Synchronisation): Synchronisation {
  return { participants: [...participants, ...other.participants], guard: andThen(guard, () => other.guard), channel };
}
