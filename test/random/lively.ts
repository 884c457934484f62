// Draws networks, and revises each by what its region graph shows, which is cheaper than drawing until one is lively.
import { LoadedModel } from "../../src/api/model.ts";
import { ModelError } from "../../src/engine/problems.ts";
import { Fault } from "../../src/language/faults.ts";
import type { TakenEdge } from "../../src/reference/synchronisation.ts";
import { TooManyRegions } from "../oracle/graph.ts";
import { type ReferenceGraph, ReferenceSystem } from "../oracle/reference-regions.ts";
import type { Dice } from "./dice.ts";
import { type RandomNetwork, randomNetwork } from "./networks.ts";
import { type Edge, print, type Sketch } from "./sketch.ts";

const MOST_REGIONS = 4000;
const MOST_REGIONS_AT_FIRST = 1000;
const MOST_REVISIONS = 3;
const LEAST_TAKEN = 3;

export interface Explored {
  model: LoadedModel;
  system: ReferenceSystem;
}

export function explored(sketch: Sketch): Explored {
  const model = new LoadedModel(print(sketch), { file: "random.xta" });
  return { model, system: new ReferenceSystem(model.checked, MOST_REGIONS) };
}

class Survey {
  readonly explored: Explored;
  readonly graph: ReferenceGraph;
  readonly taken = new Set<Edge>();
  readonly faulty = new Set<Edge>();
  /** The edges that are never taken, though a run gets to their source. */
  readonly barred: Edge[];
  readonly edges: Edge[];

  constructor(sketch: Sketch) {
    this.explored = explored(sketch);
    this.graph = this.explored.system.explore([], { mostRegions: MOST_REGIONS_AT_FIRST });
    const { processes } = this.explored.model.checked;
    const edgeOf = ({ process, edge }: TakenEdge) =>
      sketch.templates.find(({ name }) => name === processes[process].template)?.edges[edge] as Edge;
    for (const { edges, fault } of this.graph.enabled) {
      for (const taken of edges) (fault ? this.faulty : this.taken).add(edgeOf(taken));
    }
    this.edges = sketch.templates.flatMap(({ edges }) => edges);
    this.barred = sketch.templates.flatMap(({ edges }) => {
      const reached = ["L0", ...edges.filter((edge) => this.taken.has(edge)).map(({ target }) => target)];
      return edges.filter((edge) => !this.taken.has(edge) && reached.includes(edge.source));
    });
  }

  get isLively(): boolean {
    return this.taken.size >= Math.min(3 * LEAST_TAKEN, 0.55 * this.edges.length);
  }
}

/** Takes from an edge one of the things that may keep it from being taken. */
function loosen(edge: Edge, { templates }: Sketch): void {
  const { locations = [] } = templates.find(({ edges }) => edges.includes(edge)) ?? {};
  if (edge.guard.length > 0) edge.guard = [];
  else if (edge.sync.length > 0) edge.sync = [];
  else for (const location of locations) if (location.name === edge.target) location.invariant = [];
}

/** An invalid evaluation on an edge that no run takes turns any search that strays there into a false error. */
function poison(dice: Dice, { edges, taken }: Survey): void {
  for (const edge of edges.filter((edge) => !taken.has(edge))) {
    dice.choose({
      "invalid update out of reach": [2, () => edge.updates.push("pit[beyond] = 1")],
      "invalid guard out of reach": [edge.source.startsWith("L"), () => edge.guard.push("pit[beyond] == 0")],
    });
  }
}

function revised(dice: Dice, { sketch }: RandomNetwork): Survey | undefined {
  const keepsFaults = dice.feature("invalid evaluation within reach", 20);
  sketch.declarations.push(["int pit[2], beyond = 2;"]);
  let survey = new Survey(sketch);
  for (let round = 0; !survey.isLively || (!keepsFaults && survey.faulty.size > 0); round++) {
    if (round === MOST_REVISIONS) return survey.taken.size >= LEAST_TAKEN ? survey : undefined;
    for (const edge of keepsFaults ? [] : survey.faulty)
      Object.assign(edge, dice.chance(70) && edge.updates.length > 0 ? { updates: [] } : { guard: [], updates: [] });
    for (const edge of survey.isLively ? [] : survey.barred) if (dice.chance(85)) loosen(edge, sketch);
    survey = new Survey(sketch);
  }
  if (survey.taken.size === survey.edges.length || survey.faulty.size > 0 || dice.chance(25)) return survey;
  poison(dice, survey);
  return new Survey(sketch);
}

/** Undefined if this one is too large, stays dull, or has no initial state. */
export function livelyNetwork(dice: Dice, isFocused: boolean): (RandomNetwork & Explored) | undefined {
  const network = randomNetwork(dice, isFocused);
  try {
    const survey = revised(dice, network);
    return survey && { ...network, ...survey.explored };
  } catch (error) {
    const hasNoStart = error instanceof ModelError ? /'__ON_BEGIN__' runs/.test(error.message) : error instanceof Fault;
    if (hasNoStart || error instanceof TooManyRegions) return undefined;
    throw new Error(`${error}\n${print(network.sketch)}`, { cause: error });
  }
}
