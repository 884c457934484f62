// Jobs that take time and are counted, with each thing that would make a deadline or a count mean less than it seems.
import type { Dice } from "./dice.ts";
import { type Edge, edge, type Location, type Sketch, type Template, template } from "./sketch.ts";

export interface Scheduling {
  sketch: Sketch;
  /** Without a deadline, which is for the clock `time`. `Boss` has one of its own, the constant `D`. */
  goal(): string;
}

const location = (name: string, kind: Location["kind"] = []): Location => ({ name, kind, invariant: [] });

/** How the end of a job is counted: by the job, and by the boss. */
function countingOf(dice: Dice): [job: Partial<Edge>, boss?: Partial<Edge>] {
  const updates = () => [dice.pick(["n++", "n = n + 1", "n += 1", "n++", "n += 2"])];
  return dice.choose<[Partial<Edge>, Partial<Edge>?]>({
    "counted by the job": [2, () => [{ updates: updates() }]],
    "counted by a receiver": [3, () => [{ sync: ["done[0]!"] }, { sync: ["done[0]?"], updates: updates() }]],
    "counted by a sender": [1, () => [{ sync: ["done[1]?"] }, { sync: ["done[1]!"], updates: updates() }]],
    "counted by both": [
      0.5,
      () => [
        { sync: ["done[0]!"], updates: updates() },
        { sync: ["done[0]?"], updates: updates() },
      ],
    ],
    "counted on a chosen channel": [
      0.7,
      () => [{ sync: ["done[1]!"] }, { select: ["i : int[0,1]"], sync: ["done[i]?"], updates: updates() }],
    ],
    "counted on a broadcast": [0.5, () => [{ sync: ["all!"] }, { sync: ["all?"], updates: updates() }]],
  });
}

function randomJob(dice: Dice, name: string, counted: Partial<Edge>): Template {
  const steps = dice.between(1, 3);
  const names = Array.from({ length: steps + 1 }, (_, at) => `L${at}`);
  const locations = [...names.map((each) => location(each)), location("End")];
  const wait = () =>
    `${dice.pick(["x", "x", "x", "shared"])} ${dice.pick([">=", ">=", ">", "=="])} ${dice.pick([1, 2, 3, "w"])}`;
  const edges = names.map((source, at) => {
    const isLast = at === steps;
    const updates = isLast ? [] : dice.pick([["x = 0"], ["x = 0"], ["x = 0", "shared = 0"], []]);
    return edge(source, isLast ? "End" : names[at + 1], {
      guard: at > 0 && dice.chance(85) ? [wait()] : [],
      updates,
      ...(isLast && structuredClone(counted)),
    });
  });
  const some = () => dice.pick(locations).name;
  const twist = (on: Edge) =>
    dice.choose<unknown>({
      "way back": [2, () => edges.push(edge(on.target, some(), { updates: dice.pick([[], ["x = 0"]]) }))],
      shortcut: [2, () => edges.push(edge(on.source, some(), { guard: dice.pick([[], [wait()]]) }))],
      "counted elsewhere": [1, () => edges.push(edge(on.source, some(), structuredClone(counted)))],
      machine: [
        3,
        () => edges[0].guard.push("!busy") + edges[0].updates.push("busy = true") + on.updates.push("busy = false"),
      ],
      invariant: [2, () => dice.pick(locations).invariant.push(`x <= ${dice.between(2, 4)}`)],
      committed: [1, () => dice.pick(locations.slice(1)).kind.push(dice.pick(["commit", "urgent"] as const))],
      "clock set forward": [0.5, () => on.updates.push(dice.pick(["x = 2", "shared = 2", "x = shared"]))],
      "time set back": [0.3, () => on.updates.push(dice.pick(["time = 0", "rewind(time)"]))],
      "count changed otherwise": [0.5, () => on.updates.push(dice.pick(["n = 2", "bump(n)", "n = n + w"]))],
      "shorter wait": [1, () => on.updates.push("w = 1")],
      "late invalid update": [
        0.5,
        () => edges.push(edge(some(), "End", { guard: ["time > 9"], updates: ["w = 4 * w"] })),
      ],
    });
  dice.list(0, 2, () => twist(dice.pick(edges)));
  return template(name, { declarations: [["clock x;"]], locations, edges });
}

export function randomScheduling(dice: Dice): Scheduling {
  const countings = dice.list(1, 2, () => countingOf(dice));
  const jobs = dice.list(2, 3, (at) => randomJob(dice, `J${at}`, dice.pick(countings)[0]));
  if (dice.feature("like jobs", 40)) {
    const copy = { ...structuredClone(jobs[0]), name: jobs[1].name };
    // The first location is the initial one.
    if (dice.feature("like jobs that start apart", 50))
      copy.locations.unshift(...copy.locations.splice(dice.below(copy.locations.length), 1));
    jobs[1] = copy;
  }
  const enough = () => {
    const count = dice.pick([jobs.length, jobs.length, jobs.length - 1, jobs.length + 1]);
    return dice.pick([`n == ${count}`, `n >= ${count}`, `${count - 1} < n`, `!(n < ${count})`]);
  };
  const inTime = () => dice.pick(["time <= D", "time <= D", "time <= D", "time < D", "time <= D + 2", "shared <= D"]);
  const loops = countings.flatMap(([, labels]) => (labels ? edge("Idle", "Idle", labels) : []));
  const last = (labels: Partial<Edge>) => ({ ...labels, guard: [enough(), inTime()] });
  const endings = dice.list(1, 2, () => edge("Idle", "Glad", last(structuredClone(dice.pick(countings)[1] ?? {}))));
  const boss = template("Boss", { locations: [location("Idle"), location("Glad")], edges: [...loops, ...endings] });
  const declarations = [
    "const int D = 5;",
    `typedef int[0,${dice.pick([jobs.length, jobs.length + 1, 8, 8])}] count_t;`,
    "count_t n;",
    "int[1,3] w = 3;",
    "bool busy;",
    "clock time, shared;",
    "chan done[2];",
    "broadcast chan all;",
    "void rewind(clock &any) { any = 0; }",
    "void bump(count_t &any) { any = 2; }",
  ].map((line) => [line]);
  const literal = () =>
    dice.choose({
      "job at its end": [3, () => `${dice.pick(jobs).name}.End`],
      "job not at its start": [0.5, () => `!${dice.pick(jobs).name}.L0`],
      "either job": [0.5, () => `(${jobs[0].name}.End || ${jobs[1].name}.End)`],
      count: [2, enough],
      boss: [1, () => "Boss.Glad"],
    });
  return { sketch: { declarations, templates: [...jobs, boss] }, goal: () => dice.list(1, 3, literal).join(" && ") };
}
