import type { Pace } from "../base/pace.ts";
import type { Condition } from "../language/condition.ts";
import { Fault } from "../language/faults.ts";
import { hasPriorities, mentions } from "../language/walk.ts";
import { Lowering } from "../network/codegen/lowering.ts";
import { BeyondDevice } from "../network/codegen/print-wgsl.ts";
import { ModelTables, sourceOfProgram } from "../network/wgsl/model-tables.ts";
import { type Abstraction, allowsSimulation } from "../zone-graph/abstraction.ts";
import type { ZoneGraph } from "../zone-graph/zone-graph.ts";
import { MOST_COLUMNS, type Options, ROW } from "./layout.ts";

/** In operations. Such goals share a shader if they differ only in their numbers. */
const SHORT_GOAL = 24;
/** Of the tables, on the JavaScript heap. */
const BYTES_IN_A_WORD = 16;

/** All that the device is told of a model and a query. */
export interface SearchTables {
  readonly model: ModelTables;
  /** The goal has a shader of its own, so that the queries of a model can share the other. */
  readonly goalSource: string;
  readonly options: Options;
}

/** Throws `BeyondDevice`, also where the CPU would refuse some code only if a run got to it. */
export function searchTablesOf(...operands: Parameters<typeof build>): SearchTables {
  try {
    return build(...operands);
  } catch (error) {
    if (error instanceof Fault) throw new BeyondDevice(error.message);
    throw error instanceof RangeError ? new BeyondDevice("its code nests too deeply") : error;
  }
}

function build(
  { network, source, context }: ZoneGraph,
  abstraction: Abstraction,
  { predicate, holds }: Condition,
  keepsPaths: boolean,
  pace: Pace,
): SearchTables {
  const model = new ModelTables(network, pace);
  const { image, widths } = model;
  const columns: number[] = [];
  const processFields = widths.map((width, process) => {
    const field = ROW.size + process + columns.length;
    if (columns.length / 2 + width > MOST_COLUMNS)
      throw new BeyondDevice(`a state can have more than ${MOST_COLUMNS} edges`);
    for (let position = 0; position < width; position++) columns.push(process, position);
    return field;
  });
  const goal = model.newProgram(["runGoal"]);
  const options: Options = {
    columns: image.add(columns),
    processFields: image.add(processFields),
    columnCount: columns.length / 2,
    rowWords: ROW.size + widths.length + columns.length,
    clockCount: network.layout.clockNames.length,
    everywhere: image.list([0, 0, 0, ...source.everywhere]),
    diagonals: image.handleOf([abstraction.splitsDiagonals ? network.bounds.diagonals() : []]),
    goalCode: goal.add("runGoal", new Lowering(network.layout, undefined, pace).formula(predicate, holds, [])),
    isMaximal: Number(abstraction.extrapolation !== "lu+"),
    simulates: Number(
      context.settings.aluSubsumption && !keepsPaths && allowsSimulation(abstraction, network, [predicate]),
    ),
    keepsPaths: Number(keepsPaths),
    hasPriorities: Number(hasPriorities(network.model)),
    asksDeadlock: Number(mentions(predicate, "deadlock")),
    three: 3,
  };
  context.budget.reserve(BYTES_IN_A_WORD * image.words.length);
  return { model, goalSource: sourceOfProgram(goal, SHORT_GOAL), options };
}
