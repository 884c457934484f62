// What is measured. A suite's cases each have one job or two, named by its `labels`. Of two, the first is the
// subject and the second its baseline; `ratio` says which way their times are divided.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { BY_HAND_SUITES } from "./by-hand.mjs";
import { CONTROLLER_SUITES } from "./controllers.mjs";
import { COST_SUITES } from "./costs.mjs";
import { LTL_SUITES } from "./ltl.mjs";
import { bareNode, tchecker, zonesmith } from "./measure.mjs";
import { REPORT_SUITES } from "./report.mjs";
import { SPILL_SUITES } from "./spill.mjs";
import { STATISTICAL_SUITES } from "./statistics.mjs";
import { SWARM_SUITES } from "./swarm.mjs";
import { SWEEP_SUITES } from "./sweep.mjs";
import { TCHECKER_MODELS } from "./tchecker-models.mjs";

const PEER = process.env.TCK_REACH;
const BASELINE = process.env.ZONESMITH_BASELINE;
const SENSORS = fileURLToPath(new URL("sensors.xta", import.meta.url));
const ROUNDS = fileURLToPath(new URL("rounds.xta", import.meta.url));

const FISCHER_MUTEX = "A[] forall (i : id_t) forall (j : id_t) P(i).Critical && P(j).Critical imply i == j";
const TRAINS_APART = "A[] forall (i : id_t) forall (j : id_t) Train(i).Crossing && Train(j).Crossing imply i == j";
const NO_PLATE_LOST = "control: A[] forall (p : id_t) !Plate(p).Lost";
const NO_BALL_DROPPED = "control: A[] forall (b : ball_t) !Ball(b).Dropped";
const ALL_SAFE = "E<> forall (i : id_t) Viking(i).Safe";

const FORWARD_SEARCH = { query: "A[] true", expected: true };
// Games and liveness extrapolate and permute as reachability does, but store every state and drop a zone only inside another.
const SAME_ABSTRACTION = ["zone-merging", "deep-probes", "alu-subsumption", "committed-passing", "local-time"].map(
  (name) => `--no-${name}`,
);
/** With these reductions the bundled families are over before there is anything to measure. */
const WHOLE = ["--no-symmetry", "--no-localisation"];

/** A bundled model with a query; `sizes` is its N for a full run and for --quick. */
function bundled({ quick }, model, sizes, query, expected) {
  const size = sizes[quick ? 1 : 0];
  const path = fileURLToPath(new URL(`../uppaal-models/${model}.xml`, import.meta.url));
  return { name: `${model}-${size}`, size, input: [path, "--set", `N=${size}`], query, expected };
}

function verify(settings, { input, query, expected }, flags = [], options = {}) {
  const args = ["verify", ...input, ...(query ? ["-q", query] : []), "--json", ...settings.flags, ...flags];
  return zonesmith(args, { expected, ...options });
}

function synthesize(settings, { input, query, expected }, flags = []) {
  const output = ["-o", join(settings.scratch, "strategy.json")];
  return zonesmith(["synthesize", ...input, "-q", query, ...output, ...settings.flags, ...flags], { expected });
}

function exhaustive(settings, model, sizes) {
  return bundled(settings, model, sizes, TCHECKER_MODELS[model].query, false);
}

function besidePeer(settings, problem, tckPath, algorithm) {
  const jobs = [verify(settings, problem)];
  if (PEER && existsSync(tckPath)) {
    const labels = [...readFileSync(tckPath, "utf8").matchAll(/labels: *([\w,]+)/g)].flatMap(([, list]) =>
      list.split(","),
    );
    jobs.push(tchecker(PEER, algorithm, tckPath, [...new Set(labels)]));
  }
  return { name: problem.name, jobs };
}

/** Each network's name, with the algorithm of tck-reach that is fastest on it if the folder's baseline.tsv tells. */
function baselineOf(folder) {
  const listing = join(folder, "baseline.tsv");
  if (existsSync(listing)) {
    const lines = readFileSync(listing, "utf8").trim().split("\n");
    return lines.map((line) => line.trim().split(/\s+/));
  }
  const files = readdirSync(folder).filter((file) => file.endsWith(".tck"));
  return files.sort().map((file) => [basename(file, ".tck"), "covreach"]);
}

function listedPairs(settings) {
  return baselineOf(settings.pairs).map(([name, algorithm]) => {
    const path = join(settings.pairs, name);
    return besidePeer(settings, { name, input: [`${path}.xml`] }, `${path}.tck`, algorithm);
  });
}

function peerCases(settings) {
  if (settings.pairs) return listedPairs(settings);
  const families = [
    ["fischer", [10, 5], "covreach"],
    ["csma-cd", [12, 5], "covreach"],
    ["fddi", [12, 4], "aLU-covreach"],
  ];
  return families.map(([model, sizes, algorithm]) => {
    const problem = exhaustive(settings, model, sizes);
    const tckPath = join(settings.scratch, `${problem.name}.tck`);
    writeFileSync(tckPath, TCHECKER_MODELS[model].write(problem.size));
    return besidePeer(settings, problem, tckPath, algorithm);
  });
}

/** The games of the --cases folder: those with a known verdict, or those without one. */
function listedGames({ cases: folder }, known) {
  if (!folder) return [];
  const lines = readFileSync(join(folder, "cases.jsonl"), "utf8").match(/^\{.*$/gm) ?? [];
  return lines
    .map((line) => JSON.parse(line))
    .filter(({ query, prelude, expect }) => /^control\s*:/.test(query) && !prelude && (expect !== null) === known)
    .map(({ model, query, expect, weak }) => ({
      name: basename(model, ".xml"),
      input: [join(folder, model)],
      query,
      expected: weak ? undefined : (expect ?? undefined),
    }));
}

function games(settings) {
  return [
    bundled(settings, "juggler", [5, 2], NO_BALL_DROPPED, true),
    bundled(settings, "production-cell", [6, 3], NO_PLATE_LOST, true),
    bundled(settings, "production-cell-slow", [6, 3], NO_PLATE_LOST, false),
    bundled(settings, "train-game", [6, 2], `control: ${TRAINS_APART}`, true),
    ...listedGames(settings, true),
  ];
}

const each = (problems, jobsOf) => problems.map((problem) => ({ name: problem.name, jobs: jobsOf(problem) }));

function againstForwardSearch(settings, problems) {
  return each(problems, (problem) => [
    verify(settings, problem),
    verify(settings, { ...problem, ...FORWARD_SEARCH }, SAME_ABSTRACTION),
  ]);
}

export const SUITES = {
  peer: {
    title: "Proving unreachability against TChecker's best algorithm",
    target: "20 times faster, and none under 3",
    hint: PEER ? undefined : "Set TCK_REACH to the path of TChecker's tck-reach to compare with it.",
    labels: ["zonesmith", "TChecker"],
    ratio: "speed-up",
    sameVerdict: true,
    cases: peerCases,
  },
  baseline: {
    title: "Three games and a trivial model against an earlier build",
    target: "the games 3 times faster than commit c264b23, and start-up no slower",
    hint: BASELINE ? undefined : "Set ZONESMITH_BASELINE to the path of that build's zonesmith.js.",
    labels: ["zonesmith", "earlier"],
    ratio: "speed-up",
    cases: (settings) => {
      const won = games(settings).filter(({ expected }) => expected);
      return each(BASELINE ? [...won, exhaustive(settings, "fischer", [2, 2])] : [], (problem) =>
        [{}, { bin: BASELINE }].map((options) => verify(settings, problem, [], options)),
      );
    },
  },
  threads: {
    title: "Two threads against one, without symmetry",
    target: "1.5 times faster on searches of several seconds, and small models no slower",
    labels: ["2 threads", "1 thread"],
    ratio: "speed-up",
    cases: (settings) =>
      each(
        [
          exhaustive(settings, "fischer", [12, 6]),
          exhaustive(settings, "csma-cd", [15, 5]),
          bundled(settings, "train-gate", [9, 4], TRAINS_APART, true),
          bundled(settings, "vikings", [16, 6], ALL_SAFE, true),
          bundled(settings, "juggler", [5, 2], NO_BALL_DROPPED, true),
          exhaustive(settings, "fischer", [7, 3]),
        ],
        (problem) => ["2", "1"].map((count) => verify(settings, problem, ["--threads", count, ...WHOLE])),
      ),
  },
  large: {
    title: "A store of zones that needs more than 8 GiB",
    target: "a verdict, with no flag",
    labels: ["zonesmith"],
    cases: (settings) => {
      const size = settings.quick ? 8 : 22;
      const problem = { input: [SENSORS, "--set", `N=${size}`], query: "A[] true", expected: true };
      return [
        { name: `sensors-${size}`, jobs: [verify(settings, problem, ["--no-partial-order", "--no-local-time"])] },
      ];
    },
  },
  memory: {
    title: "Peak memory, without symmetry",
    target: "300 MB resident",
    labels: ["zonesmith"],
    cases: (settings) =>
      each([exhaustive(settings, "fischer", [12, 6])], (problem) => [verify(settings, problem, WHOLE)]),
  },
  thesis: {
    title: "The families and sizes of Bak, Christiansen and Eriksen's Table 2, without symmetry",
    target: "each within 1 GB",
    labels: ["zonesmith"],
    cases: (settings) =>
      each(
        [
          bundled(settings, "fischer", [9, 4], FISCHER_MUTEX, true),
          bundled(settings, "fischer", [12, 6], FISCHER_MUTEX, true),
          bundled(settings, "milner", [100, 8], "E<> Observer.lap == (N + 1) * HOLD", true),
          bundled(settings, "train-gate", [9, 4], TRAINS_APART, true),
          bundled(settings, "vikings", [16, 6], ALL_SAFE, true),
        ],
        (problem) => [verify(settings, problem, WHOLE)],
      ),
  },
  games: {
    title: "Solving a game against an exhaustive forward search",
    target: "at most 3 times the time",
    labels: ["game", "search"],
    ratio: "cost",
    cases: (settings) => againstForwardSearch(settings, games(settings)),
  },
  "hard-games": {
    title: "Games with no known verdict: synthesis, then validation",
    target: "solved within 10 minutes and 16 GB",
    hint: "It runs the games of the --cases folder whose `expect` is null.",
    labels: ["synthesize", "validate"],
    cases: (settings) =>
      each(listedGames(settings, false), (problem) => [
        synthesize(settings, problem, ["--memory-limit", "15G"]),
        // The limit is for the search for warnings, which follows the verdict.
        zonesmith(["validate", ...problem.input, join(settings.scratch, "strategy.json"), "--time-limit", "120"], {
          expected: true,
        }),
      ]),
  },
  certify: {
    title: "Certifying an answer against only giving it",
    target: "at most 20 times the time",
    labels: ["certified", "plain"],
    ratio: "cost",
    cases: (settings) =>
      each(
        [
          exhaustive(settings, "fischer", [8, 4]),
          exhaustive(settings, "csma-cd", [10, 4]),
          bundled(settings, "train-gate", [7, 3], TRAINS_APART, true),
          bundled(settings, "vikings", [10, 4], ALL_SAFE, true),
          bundled(settings, "juggler", [4, 2], NO_BALL_DROPPED, true),
          bundled(settings, "production-cell", [5, 3], NO_PLATE_LOST, true),
        ],
        (problem) => [verify(settings, problem, ["--certify"]), verify(settings, problem)],
      ),
  },
  startup: {
    title: "A trivial model against node -e 0",
    target: "at most 2.5 times the time",
    labels: ["zonesmith", "node -e 0"],
    ratio: "cost",
    runs: 21,
    cases: (settings) =>
      each([exhaustive(settings, "fischer", [2, 2])], (problem) => [
        verify(settings, problem, [], { peak: false }),
        bareNode(),
      ]),
  },
  scaling: {
    title: "Ten times the states at equal dimension",
    target: "at most 13 times the time and 11 times the memory",
    labels: ["ten times", "once"],
    ratio: "cost",
    cases: (settings) =>
      (settings.quick ? [2] : [40, 400]).map((rounds) => ({
        name: `rounds-${rounds}`,
        jobs: [10 * rounds, rounds].map((count) =>
          verify(
            settings,
            {
              input: [ROUNDS, "--set", `ROUNDS=${count}`],
              query: "E<> count == 1 && P(1).Critical && P(2).Critical",
              expected: false,
            },
            ["--no-localisation"],
          ),
        ),
      })),
  },
  liveness: {
    title: "A liveness query that holds against an exhaustive search",
    target: "at most 3 times the time",
    labels: ["liveness", "search"],
    ratio: "cost",
    cases: (settings) =>
      againstForwardSearch(settings, [
        bundled(settings, "fischer", [8, 4], "P(1).Request --> P(1).Wait", true),
        bundled(settings, "train-gate", [7, 3], "Train(0).Near --> Train(0).Crossing", true),
        bundled(settings, "csma-cd", [8, 3], "Bus.Collision --> Bus.Idle", true),
        bundled(settings, "milner", [40, 6], "Cycler(0).Ready --> Cycler(N - 1).Running", true),
      ]),
  },
  ...LTL_SUITES,
  strategies: {
    title: "Solving a game and writing its strategy against only solving it",
    target: "at most 2 times the time",
    labels: ["synthesize", "verify"],
    ratio: "cost",
    cases: (settings) => each(games(settings), (problem) => [synthesize(settings, problem), verify(settings, problem)]),
  },
  ...BY_HAND_SUITES,
  ...COST_SUITES,
  ...CONTROLLER_SUITES,
  ...STATISTICAL_SUITES,
  ...REPORT_SUITES,
  ...SWARM_SUITES,
  ...SWEEP_SUITES,
  ...SPILL_SUITES,
};
