// The networks of uppaal-models/ in TChecker's format, at their default constants and any N. Each has a query,
// false and so exhaustive, that asks for the locations labelled t0, t1, ... at once.

const range = (count) => Array.from({ length: count }, (_, index) => index);

function attributes(entries) {
  const present = Object.entries(entries).filter(([, value]) => value !== undefined);
  return `{${present.map(([key, value]) => `${key}:${value}`).join(" : ")}}`;
}

/** The first location is the initial one. */
function automaton(name, clocks, locations, edges) {
  return [
    `process:${name}`,
    ...clocks.map((clock) => `clock:1:${clock}`),
    ...Object.entries(locations).map(
      ([location, own], index) => `location:${name}:${location}${attributes(index ? own : { initial: "", ...own })}`,
    ),
    ...edges.map(
      ([from, to, event, provided, update]) =>
        `edge:${name}:${from}:${to}:${event}${attributes({ provided, do: update })}`,
    ),
  ];
}

function network(events, ...parts) {
  return `${["system:network", ...events.map((event) => `event:${event}`), ...parts.flat(2)].join("\n")}\n`;
}

const target = (index, count) => (index < count ? `t${index}` : undefined);

function fischer(size) {
  const process = (index) => {
    const [x, pid] = [`x${index}`, index + 1];
    const locations = { Idle: {}, Request: { invariant: `${x}<=2` }, Wait: {}, Critical: { labels: target(index, 2) } };
    return automaton(`P${pid}`, [x], locations, [
      ["Idle", "Request", "tau", "lock==0", `${x}=0`],
      ["Request", "Wait", "tau", undefined, `${x}=0;lock=${pid}`],
      ["Wait", "Request", "tau", "lock==0", `${x}=0`],
      ["Wait", "Critical", "tau", `${x}>2&&lock==${pid}`],
      ["Critical", "Idle", "tau", undefined, "lock=0"],
    ]);
  };
  return network(["tau"], `int:1:0:${size}:0:lock`, range(size).map(process));
}

function csmaCd(size) {
  const station = (index) => {
    const x = `x${index}`;
    const locations = {
      Idle: {},
      Sending: { invariant: `${x}<=808`, labels: target(index, 3) },
      Retry: { invariant: `${x}<52` },
    };
    return automaton(`Station${index}`, [x], locations, [
      ["Idle", "Sending", "begin", undefined, `${x}=0`],
      ["Sending", "Idle", "finish", `${x}==808`],
      ["Idle", "Retry", "busy", undefined, `${x}=0`],
      ["Sending", "Retry", "jam", undefined, `${x}=0`],
      ["Retry", "Sending", "begin", undefined, `${x}=0`],
      ["Retry", "Retry", "busy", undefined, `${x}=0`],
      ["Retry", "Retry", "jam", undefined, `${x}=0`],
      // With this loop, a handshake of all stations is the broadcast.
      ["Idle", "Idle", "jam"],
    ]);
  };
  const bus = automaton("Bus", ["y"], { Idle: {}, Active: {}, Collision: { invariant: "y<26" } }, [
    ["Idle", "Active", "begin", undefined, "y=0"],
    ["Active", "Idle", "finish"],
    ["Active", "Active", "busy", "y>=26"],
    ["Active", "Collision", "begin", "y<26", "y=0"],
    ["Collision", "Idle", "jam"],
  ]);
  const pairs = range(size).map((index) =>
    ["begin", "finish", "busy"].map((on) => `sync:Station${index}@${on}:Bus@${on}`),
  );
  const jam = ["sync:Bus@jam", ...range(size).map((index) => `Station${index}@jam`)].join(":");
  return network(["begin", "finish", "busy", "jam"], range(size).map(station), bus, pairs, jam);
}

function fddi(size) {
  const rotation = 50 * size;
  const station = (index) => {
    const [x, even, odd] = [`x${index}`, `even${index}`, `odd${index}`];
    const locations = (visit, before, labels) => ({
      [`Idle${visit}`]: {},
      [`Late${visit}`]: { invariant: `${x}<=20`, labels },
      [`Early${visit}`]: { invariant: `${x}<=20` },
      [`Extra${visit}`]: { invariant: `${before}<=${rotation + 20}` },
    });
    const edges = (visit, next, clock) => [
      [`Idle${visit}`, `Late${visit}`, "take", `${x}>=${rotation}`, `${x}=0;${clock}=0`],
      [`Idle${visit}`, `Early${visit}`, "take", `${x}<${rotation}`, `${x}=0;${clock}=0`],
      [`Late${visit}`, `Idle${next}`, "release", `${x}==20`],
      [`Early${visit}`, `Extra${visit}`, "tau", `${x}==20`],
      [`Extra${visit}`, `Idle${next}`, "release"],
    ];
    return automaton(
      `Station${index}`,
      [x, even, odd],
      { ...locations("Even", odd, target(index, 2)), ...locations("Odd", even) },
      [...edges("Even", "Odd", even), ...edges("Odd", "Even", odd)],
    );
  };
  const turns = range(size).flatMap((index) => [
    ["Passing", "Lent", `take${index}`, `turn==${index}`],
    ["Lent", "Passing", `release${index}`, `turn==${index}`, `turn=${(index + 1) % size}`],
  ]);
  const ring = automaton("Ring", [], { Passing: { urgent: "" }, Lent: {} }, turns);
  const pairs = range(size).map((index) =>
    ["take", "release"].map((on) => `sync:Station${index}@${on}:Ring@${on}${index}`),
  );
  const events = ["tau", "take", "release", ...turns.map(([, , event]) => event)];
  return network(events, `int:1:0:${size - 1}:0:turn`, range(size).map(station), ring, pairs);
}

export const TCHECKER_MODELS = {
  fischer: { write: fischer, query: "E<> P(1).Critical && P(2).Critical" },
  "csma-cd": { write: csmaCd, query: "E<> Station(0).Sending && Station(1).Sending && Station(2).Sending" },
  fddi: { write: fddi, query: "E<> Station(0).LateEven && Station(1).LateEven" },
};
