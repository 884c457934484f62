import type { Pace } from "../../base/pace.ts";
import type { CheckedModel, Expression, Process, Type } from "../../language/checked.ts";
import { STRING } from "../../language/types.ts";
import { operandsOf } from "../../language/walk.ts";
import { type Colouring, classesOf, individualised, matching, mix, refined } from "./colour-refinement.ts";
import { Fallibility } from "./fallibility.ts";
import { type Analyses, NetworkTerms } from "./network-terms.ts";
import { hasUrgentClockGuard, mayBeReordered } from "./process-order.ts";
import { TooManyTerms } from "./term-drafts.ts";
import type { Permutation } from "./term-graph.ts";

/** Each class costs some passes over the model, and each group takes time in every transition. */
const MOST_CLASSES = 16;
const MOST_FAILURES = 3;

/** Two symmetries, of which every permutation of some members is a product. */
export interface Group {
  readonly size: number;
  /** Exchanges the first two members, and is its own inverse. */
  readonly swap: Permutation;
  /** Takes each member to the next. */
  readonly rotation: Permutation;
}

export interface Symmetries {
  readonly terms: NetworkTerms;
  readonly groups: readonly Group[];
}

/** Equal for interchangeable processes, and much cheaper than their terms. */
function outlineOf({ locations, edges, priority }: Process, pace: Pace): number {
  const ofCode = (expression: Expression | undefined): number => {
    if (expression?.type.kind !== "constraint") return 0;
    pace();
    if (expression.kind !== "clockConstraint")
      return operandsOf(expression).reduce((sum, part) => sum + ofCode(part), 0);
    return mix(expression.bound.kind === "literal" ? expression.bound.value : -1, expression.operator.length);
  };
  let outline = mix(priority, locations.length);
  for (const { invariant } of locations) outline = (outline + ofCode(invariant)) | 0;
  for (const { guard, sync, updates } of edges)
    outline = (outline + mix(ofCode(guard), 3 * updates.length + (sync ? 1 + Number(sync.sends) : 0))) | 0;
  return outline;
}

function hasScalar(type: Type): boolean {
  if (type.kind === "array") return hasScalar(type.index) || hasScalar(type.element);
  if (type.kind === "struct") return type.fields.some((field) => hasScalar(field.type));
  return type.kind === "int" && type.scalar !== undefined && type.scalar !== STRING.scalar;
}

export function declaresScalarSet({ processes, variables }: CheckedModel): boolean {
  return [variables, ...processes.map(({ indices }) => indices)].some((all) => all.some(({ type }) => hasScalar(type)));
}

/** A quick test, which most models without a symmetry fail. */
export function isPromising(model: CheckedModel, pace: Pace): boolean {
  const { processes } = model;
  const outlines = new Set(processes.map((process) => outlineOf(process, pace)));
  return outlines.size < processes.length || declaresScalarSet(model);
}

/**
 * The next points to try as members: like processes, values of a scalar set, or indices that may each stand for several
 * like processes. The smallest class goes first, since its members may be made up of those of larger ones.
 */
function nextClass({ drafts, indices }: NetworkTerms, processes: number, colours: Colouring): number[] | undefined {
  const classesAmong = (points: Iterable<number>): number[][] =>
    [...classesOf(colours, points).values()].filter(({ length }) => length > 1);
  const valuesOf = (isScalar: boolean): number[] => {
    const roots = new Set(indices.filter(([, type]) => hasScalar(type) === isScalar).map(([sort]) => sort.root));
    return [...roots].flatMap((root) => [...(drafts.pointsOfSorts.get(root)?.values() ?? [])]);
  };
  const alike = classesAmong(Array(processes).keys());
  const sizes = [...new Set(alike.map(({ length }) => length))];
  const divides = ({ length }: number[]): boolean => sizes.some((size) => size > length && size % length === 0);
  const classes = [...alike, ...classesAmong(valuesOf(true)), ...classesAmong(valuesOf(false)).filter(divides)];
  return classes.sort((first, second) => first.length - second.length)[0];
}

/**
 * Colour refinement guesses the generators. Each is then proved: it must turn the term of the network into itself, and
 * reorder only processes whose order cannot matter.
 */
function groupsOf(terms: NetworkTerms, { model, ranges, effects, pace }: Analyses, fallibility: Fallibility): Group[] {
  const { graph, root } = terms;
  const isSymmetry = (permutation: Permutation | undefined): permutation is Permutation => {
    if (!permutation || !graph.preserves(permutation, root)) return false;
    const moves = (_: Process, process: number): boolean => permutation[process] !== process;
    const { processes } = model;
    const reordered = processes.slice(processes.findIndex(moves), processes.findLastIndex(moves) + 1);
    return mayBeReordered(reordered, ranges, effects, fallibility);
  };

  const groups: Group[] = [];
  let colours = refined(graph, new Int32Array(graph.points), pace);
  for (let tried = 0; tried < MOST_CLASSES && tried - groups.length < MOST_FAILURES; tried++) {
    const members = nextClass(terms, model.processes.length, colours);
    if (!members) break;
    const before = colours;
    const inOrder = (order: readonly number[]): Colouring => refined(graph, individualised(before, order), pace);
    // The later groups are sought among the symmetries that leave these members in place.
    colours = inOrder(members);
    const [first, second, ...rest] = members;
    const swap = matching(colours, inOrder([second, first, ...rest]));
    if (!isSymmetry(swap) || swap.some((image, point) => swap[image] !== point)) continue;
    const rotation = rest.length === 0 ? swap : matching(colours, inOrder([second, ...rest, first]));
    if (rotation === swap || isSymmetry(rotation)) groups.push({ size: members.length, swap, rotation });
  }
  return groups;
}

/** Finds groups of symmetries of the network and the observed expressions. */
export function findSymmetries(analyses: Analyses): Symmetries | undefined {
  const { model, ranges, pace } = analyses;
  if (!isPromising(model, pace) || hasUrgentClockGuard(model)) return undefined;
  const fallibility = new Fallibility(ranges, pace);
  try {
    const terms = new NetworkTerms(analyses, fallibility);
    const groups = groupsOf(terms, analyses, fallibility);
    return groups.length > 0 ? { terms, groups } : undefined;
  } catch (error) {
    // The deepest code that a model may have can overflow the stack here.
    if (error instanceof TooManyTerms || error instanceof RangeError) return undefined;
    throw error;
  }
}
