// The baseline of the kernel benchmark: textbook operations in plain JavaScript. A zone is an Int32Array of n * n bounds,
// and a federation an array of zones.
const UNBOUNDED = 0x3ffffffe;
const ZERO = 1;

const add = (a, b) => (a === UNBOUNDED || b === UNBOUNDED ? UNBOUNDED : a + b - ((a | b) & 1));

function relax(zone, n, tail, head, edge) {
  for (let i = 0; i < n; i++) {
    const toHead = add(zone[i * n + tail], edge);
    if (toHead === UNBOUNDED) continue;
    for (let j = 0; j < n; j++) {
      const path = add(toHead, zone[head * n + j]);
      if (path < zone[i * n + j]) zone[i * n + j] = path;
    }
  }
}

/** Closes the matrix in place. */
export function close(zone, n) {
  for (let k = 0; k < n; k++) {
    relax(zone, n, k, k, ZERO);
    for (let i = 0; i < n; i++) if (zone[i * n + i] < ZERO) return [];
  }
  return [zone];
}

function isInside(inner, outer) {
  for (let at = 0; at < inner.length; at++) if (inner[at] > outer[at]) return false;
  return true;
}

export function union(first, second) {
  let result = first;
  for (const zone of second) {
    if (result.some((member) => isInside(zone, member))) continue;
    result = [...result.filter((member) => !isInside(member, zone)), zone];
  }
  return result;
}

function meet(first, second, n) {
  if (isInside(first, second)) return [first];
  const zone = first.slice();
  for (let at = 0; at < zone.length; at++) if (second[at] < zone[at]) zone[at] = second[at];
  return close(zone, n);
}

export function intersect(first, second, n) {
  return union(
    [],
    first.flatMap((one) => second.flatMap((other) => meet(one, other, n))),
  );
}

export function extrapolateLu(given, n, lower, upper) {
  const zone = given.slice();
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      if (i === j) continue;
      if (i > 0 && zone[i * n + j] > 2 * lower[i] + 1) zone[i * n + j] = UNBOUNDED;
      else if (j > 0 && zone[i * n + j] < -2 * upper[j]) zone[i * n + j] = -2 * upper[j];
    }
  }
  return close(zone, n);
}

export function reduce(zone, n) {
  const minimal = new Int32Array(n * n).fill(UNBOUNDED);
  const classes = [];
  for (let i = 0; i < n; i++) {
    const found = classes.find(([leader]) => add(zone[i * n + leader], zone[leader * n + i]) === ZERO);
    if (found) found.push(i);
    else classes.push([i]);
  }
  for (const members of classes.filter(({ length }) => length > 1)) {
    for (const [position, i] of members.entries()) {
      const at = i * n + members[(position + 1) % members.length];
      minimal[at] = zone[at];
    }
  }
  const leaders = classes.map(([leader]) => leader);
  for (const i of leaders) {
    for (const j of leaders) {
      const implies = (k) => k !== i && k !== j && add(zone[i * n + k], zone[k * n + j]) <= zone[i * n + j];
      if (i !== j && !leaders.some(implies)) minimal[i * n + j] = zone[i * n + j];
    }
  }
  return minimal;
}

function cut(zone, minimal, n, disjoint) {
  const pieces = [];
  const rest = zone.slice();
  for (let at = 0; at < rest.length; at++) {
    if (minimal[at] >= rest[at]) continue;
    const [i, j] = [Math.floor(at / n), at % n];
    if (add(rest[j * n + i], minimal[at]) < ZERO) return [zone];
    const piece = (disjoint ? rest : zone).slice();
    relax(piece, n, j, i, 1 - minimal[at]);
    relax(rest, n, i, j, minimal[at]);
    pieces.push(piece);
  }
  return pieces;
}

export function subtract(first, second, n, disjoint = false) {
  return second.reduce((left, hole) => {
    const minimal = reduce(hole, n);
    return union(
      [],
      left.flatMap((zone) => cut(zone, minimal, n, disjoint)),
    );
  }, first);
}

function past(given, n) {
  const zone = given.slice();
  for (let j = 1; j < n; j++) {
    zone[j] = ZERO;
    for (let i = 1; i < n; i++) zone[j] = Math.min(zone[j], zone[i * n + j]);
  }
  return zone;
}

export function predT(goods, bads, n) {
  const avoiding = (good, bad) => {
    const before = subtract(meet(good, past(bad, n), n), [bad], n).map((zone) => past(zone, n));
    return union(subtract([past(good, n)], [past(bad, n)], n), before);
  };
  const safe = (good) => bads.reduce((all, bad) => intersect(all, avoiding(good, bad), n), [past(good, n)]);
  return union([], goods.flatMap(safe));
}
