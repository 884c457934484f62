import type { Pace } from "../../base/pace.ts";
import type { CheckedModel, Edge, Expression, Type } from "../../language/checked.ts";
import { measure } from "../../language/types.ts";
import { CodeTerms, type Sorted } from "./code-terms.ts";
import type { Effects } from "./effects.ts";
import type { Fallibility } from "./fallibility.ts";
import type { Layout } from "./layout.ts";
import type { Ranges } from "./ranges.ts";
import { leaf, type Shape, Sort } from "./sorts.ts";
import { type Draft, TermDrafts } from "./term-drafts.ts";
import type { Permutation, TermGraph } from "./term-graph.ts";

/** What the search for symmetries looks at. */
export interface Analyses {
  readonly model: CheckedModel;
  /** Every expression that the query will evaluate. */
  readonly observed: readonly Expression[];
  readonly layout: Layout;
  readonly ranges: Ranges;
  readonly effects: Effects;
  readonly pace: Pace;
  readonly reserve?: (bytes: number) => void;
}

/** A process or a variable. */
interface Holder {
  readonly address: number;
  readonly type: Type;
  readonly shape: Shape;
}

interface EdgeTerm {
  readonly draft: Draft;
  readonly select: readonly Sort[];
}

/** One edge of a move, with the values of its select variables. */
export interface ChosenEdge {
  readonly process: number;
  readonly edge: number;
  readonly select: readonly number[];
}

/**
 * A network and its query as one term. Its points are the processes, which come first, the variables, and the values of
 * the sorts, locations among them. Neither names nor the initial state are part of it: a search from any initial state
 * visits a permutation of each state that it would have visited.
 */
export class NetworkTerms {
  readonly graph: TermGraph;
  readonly root: number;
  readonly drafts: TermDrafts;
  /** The sorts that index an array or that a variable is bound over, with the type that they have there. */
  readonly indices: readonly (readonly [Sort, Type])[];
  /** By point. */
  private readonly holders: Holder[] = [];
  private readonly edges: EdgeTerm[][] = [];
  private readonly edgeOfTerm: Map<number, number>[] = [];
  private readonly layout: Layout;
  private readonly pace: Pace;

  constructor({ model, observed, layout, ranges, pace, reserve = () => {} }: Analyses, fallibility: Fallibility) {
    const drafts = new TermDrafts(pace, reserve);
    const processes = model.processes.map((): Sorted => ({ draft: drafts.point(), shape: leaf(new Sort()) }));
    const code = new CodeTerms(drafts, processes, layout, ranges, fallibility);
    this.drafts = drafts;
    this.layout = layout;
    this.pace = pace;
    const automata = model.processes.map(({ locations, edges, priority }, process) => {
      const { draft, shape } = processes[process];
      const names = locations.map((_, location) => drafts.value(shape.sort, location));
      const described = locations.map(({ kind, invariant }, at) =>
        drafts.sequence(kind, invariant ? [names[at], code.truth(invariant)] : [names[at]]),
      );
      this.holders[process] = { address: process, type: layout.cells[process].type, shape };
      this.edges[process] = edges.map((edge) => code.scoped(() => this.ofEdge(edge, names, code)));
      const parts = [...described, ...this.edges[process].map((edge) => edge.draft)];
      return drafts.sequence(`process ${priority}`, [draft, drafts.multiset("automaton", parts)]);
    });
    // A later priority of a channel replaces an earlier one.
    const levels: { level: number; channels: Draft[] }[] = [];
    for (const { channel, level } of model.channelPriorities) {
      if (levels.at(-1)?.level !== level) levels.push({ level, channels: [] });
      levels[levels.length - 1].channels.push(code.of(channel).draft);
    }
    const root = drafts.sequence("network", [
      drafts.multiset("processes", automata),
      code.updates(model.beforeUpdate),
      code.updates(model.afterUpdate),
      ...levels.map(({ level, channels }) => drafts.multiset(`level ${level}`, channels)),
      ...observed.map((expression) => code.number(expression)),
      drafts.multiset("variables", code.declarations),
    ]);
    for (const [variable, { draft, shape }] of code.variables)
      this.holders[draft.term] = { address: layout.addressOf(variable) as number, type: variable.type, shape };
    this.indices = code.indices;
    this.graph = drafts.finish();
    this.root = root.term;
  }

  /** By address: the sort of the value in each cell that a symmetry can touch. */
  sortsOfCells(): (Sort | undefined)[] {
    const sorts = new Array<Sort | undefined>(this.layout.stateCells).fill(undefined);
    for (const { address, type, shape } of this.holders)
      this.forEachCell(type, shape, shape, address, address, undefined, (cell, _, sort) => {
        sorts[cell] = sort;
      });
    return sorts;
  }

  /** Where a symmetry takes each cell of the state. */
  addressesUnder(symmetry: Permutation): Int32Array {
    const images = new Int32Array(this.layout.stateCells).map((_, address) => address);
    this.holders.forEach(({ address, type, shape }, point) => {
      const image = this.holders[symmetry[point]];
      this.forEachCell(type, shape, image.shape, address, image.address, symmetry, (from, to) => {
        images[from] = to;
      });
    });
    return images;
  }

  /** What a symmetry makes of a value, as it goes from a place of one sort to a place of another. */
  valueUnder(symmetry: Permutation, value: number, from: Sort, to: Sort): number {
    const point = this.drafts.pointOf(from, value);
    return point === undefined ? value : this.drafts.valueOfPoint[symmetry[point]] + to.offset;
  }

  fixesInitialState(symmetry: Permutation): boolean {
    const { cells } = this.layout;
    const sorts = this.sortsOfCells();
    return this.addressesUnder(symmetry).every((image, address) => {
      const [from, to] = [sorts[address], sorts[image]];
      return (
        !from || !to || Object.is(this.valueUnder(symmetry, cells[address].initial, from, to), cells[image].initial)
      );
    });
  }

  edgeUnder(symmetry: Permutation, { process, edge, select }: ChosenEdge): ChosenEdge {
    const { edges, edgeOfTerm } = this;
    const own = edges[process][edge];
    const partner = symmetry[process];
    const term = this.graph.imageOf(own.draft.term, symmetry);
    edgeOfTerm[partner] ??= new Map(edges[partner].map(({ draft }, at) => [draft.term, at]));
    const image = edges[partner][edge]?.draft.term === term ? edge : (edgeOfTerm[partner].get(term) as number);
    const sorts = edges[partner][image].select;
    return {
      process: partner,
      edge: image,
      select: select.map((value, at) => this.valueUnder(symmetry, value, own.select[at], sorts[at])),
    };
  }

  private ofEdge(edge: Edge, locations: readonly Draft[], code: CodeTerms): EdgeTerm {
    const { source, target, controllable, guard, sync, updates } = edge;
    const select = edge.select.map((variable) => code.bindOver(variable));
    const draft = this.drafts.sequence(`edge ${controllable} ${select.length} ${guard !== undefined} ${sync?.sends}`, [
      locations[source],
      locations[target],
      ...select.map((bound) => bound.draft),
      ...(guard ? [code.truth(guard)] : []),
      ...(sync ? [code.of(sync.channel).draft] : []),
      code.updates(updates),
    ]);
    return { draft, select: select.map(({ shape }) => shape.sort) };
  }

  /** Pairs the cells of a value with those of its image, which has the same type up to the names of indices. */
  private forEachCell(
    type: Type,
    shape: Shape,
    image: Shape,
    from: number,
    to: number,
    symmetry: Permutation | undefined,
    visit: (from: number, to: number, sort: Sort) => void,
  ): void {
    this.pace();
    if (type.kind === "array") {
      const { size } = measure(type.element);
      const { min, max } = type.index;
      for (let index = min; index <= max; index++) {
        const moved = symmetry ? this.valueUnder(symmetry, index, shape.sort, image.sort) : index;
        const [inner, innerImage] = [from + (index - min) * size, to + (moved - min) * size];
        this.forEachCell(type.element, shape.parts[0], image.parts[0], inner, innerImage, symmetry, visit);
      }
    } else if (type.kind === "struct") {
      let offset = 0;
      type.fields.forEach((field, at) => {
        this.forEachCell(field.type, shape.parts[at], image.parts[at], from + offset, to + offset, symmetry, visit);
        offset += measure(field.type).size;
      });
    } else {
      visit(from, to, shape.sort);
    }
  }
}
