// Lists the moves of a discrete state, in the order of src/network/semantics/synchroniser.ts. It evaluates at least what
// that does, and gives up at any invalid evaluation, so it never has to decide whether one counts.
import { refuel } from "./host";
import { ALWAYS, and, DELAY, EDGE, INVARIANT, label, NEVER, note, startLabel } from "./primitives";
import {
  COMMITTED,
  type Code,
  type Edge,
  get,
  giveUp,
  type Location,
  network,
  type Part,
  type Process,
  put,
  STOPS_TIME,
  VARYING_INVARIANT,
} from "./tables";

export { and, compare, or, reset, setRate, storeCell } from "./primitives";

/** In fuel. It also stands for the step that the host may then take. */
const TURNS_IN_A_MOVE: i32 = 64;

let sourceTraits: i32 = 0;
let output: usize = 0;
let labelCount: i32 = 0;

/** Of the state in `words`. Gives the end of the output. */
export function expand(): usize {
  const net = network();
  copyState(net.source, net.words);
  output = net.output;
  sourceTraits = 0;
  for (let at = net.processes; at < net.processesEnd; at += offsetof<Process>()) {
    const process = changetype<Process>(at);
    process.current = changetype<Location>(changetype<usize>(process.first) + get(process.cell) * offsetof<Location>());
    sourceTraits += process.current.traits;
  }
  for (let at = net.processes; at < net.processesEnd; at += offsetof<Process>()) {
    const process = changetype<Process>(at);
    if (!process.isLeader) continue;
    const isAllowed = !(sourceTraits & COMMITTED) || isCommitted(process);
    for (let list = process.current.leading; load<usize>(list); list += 4) lead(load<Edge>(list), isAllowed);
  }
  return output;
}

// @inline
function lead(edge: Edge, isAllowed: bool): void {
  if (!isAllowed && !edge.channelCode && (edge.channel < 0 || !hasCommittedReceiver(edge.channel))) return;
  for (let selection = 0; selection < edge.selections; selection++) {
    const guard = guardOf(edge, selection);
    if (guard === NEVER) continue;
    const channel = channelOf(edge, selection);
    join(0, edge, selection);
    if (channel < 0) fire(1, guard);
    else if (!edge.isBroadcast) handshake(edge.process, guard, channel, isAllowed);
    else if (isAllowed || hasCommittedReceiver(channel)) broadcast(receiversOf(channel), 1, guard, channel, isAllowed);
  }
}

function handshake(sender: Process, sent: i32, channel: i32, isAllowed: bool): void {
  for (let list = receiversOf(channel); load<usize>(list); list += 4) {
    const edge = load<Edge>(list);
    if (!listens(edge, sender) || !(isAllowed || isCommitted(edge.process))) continue;
    for (let selection = 0; selection < edge.selections; selection++) {
      const guard = and(sent, receives(edge, selection, channel));
      if (guard === NEVER) continue;
      join(1, edge, selection);
      fire(2, guard);
    }
  }
}

/** Each process of the list joins the first `size` parts by one of its edges, if it can. */
function broadcast(receivers: usize, size: i32, guard: i32, channel: i32, isAllowed: bool): void {
  const sender = partAt(0).edge.process;
  for (let list = receivers; load<usize>(list); ) {
    const process = load<Edge>(list).process;
    let rest = list;
    while (load<usize>(rest) && load<Edge>(rest).process === process) rest += 4;
    let hasJoined = false;
    for (; list < rest; list += 4) {
      const edge = load<Edge>(list);
      for (let selection = 0; selection < edge.selections && listens(edge, sender); selection++) {
        const own = receives(edge, selection, channel);
        if (own === NEVER) continue;
        // A clock guard would split the zone.
        if (own !== ALWAYS) giveUp();
        hasJoined = true;
        join(size, edge, selection);
        broadcast(rest, size + 1, guard, channel, isAllowed || isCommitted(process));
      }
    }
    if (hasJoined) return;
  }
  if (isAllowed) fire(size, guard);
}

function fire(size: i32, guard: i32): void {
  const net = network();
  let traits = sourceTraits;
  let mayLeaveDead = net.beforeUpdate | net.afterUpdate;
  spend(TURNS_IN_A_MOVE + (net.width >> 4));
  startLabel(guard);
  run(net.beforeUpdate, 0);
  for (let at = 0; at < size; at++) {
    const edge = partAt(at).edge;
    const target = edge.target;
    run(edge.updateCode, partAt(at).selection);
    put(edge.process.cell, target.index);
    edge.process.current = target;
    traits += target.traits - edge.source.traits;
    mayLeaveDead |= edge.updateCode | <i32>(target.live ^ edge.source.live);
    if (edge.timing) note(EDGE, edge.timing);
  }
  run(net.afterUpdate, 0);
  if (!(traits & VARYING_INVARIANT) || invariantsCanHold()) {
    const isUrgent = (traits & STOPS_TIME) !== 0 || (net.hasUrgentChannels !== 0 && hasUrgentMove());
    if (isUrgent) note(DELAY, traits & COMMITTED ? 1 : 0);
    if (net.dependents && mayLeaveDead) forgetDeadVariables();
    emit(size, guard);
  }
  copyState(net.words, net.source);
  for (let at = 0; at < size; at++) partAt(at).edge.process.current = partAt(at).edge.source;
}

/** A move is the number of its label, its guard, its size, its target, and for each part an edge and a selection. */
// @inline
function emit(size: i32, guard: i32): void {
  const net = network();
  const parts = output + 12 + 4 * net.width;
  if (parts + 8 * size > net.outputEnd) giveUp();
  if (label.value === 0) label.value = ++labelCount;
  store<i32>(output, label.value - 1);
  store<i32>(output, guard, 4);
  store<i32>(output, size, 8);
  copyState(output + 12, net.words);
  for (let at = 0; at < size; at++) {
    store<i32>(parts + 8 * at, partAt(at).edge.number);
    store<i32>(parts + 8 * at, partAt(at).selection, 4);
  }
  output = parts + 8 * size;
}

function invariantsCanHold(): bool {
  for (let at = network().processes; at < network().processesEnd; at += offsetof<Process>()) {
    const code = changetype<Process>(at).current.invariant;
    if (!code) continue;
    const invariant = call_indirect<i32>(code, 0);
    if (invariant === NEVER) return false;
    if (invariant < 0) giveUp();
    note(INVARIANT, invariant);
  }
  return true;
}

function hasUrgentMove(): bool {
  for (let at = network().processes; at < network().processesEnd; at += offsetof<Process>()) {
    for (let list = changetype<Process>(at).current.urgentLeading; load<usize>(list); list += 4) {
      const edge = load<Edge>(list);
      for (let selection = 0; selection < edge.selections; selection++) {
        if (!holds(guardOf(edge, selection))) continue;
        const channel = channelOf(edge, selection);
        if (edge.isBroadcast || isHeard(edge.process, channel)) return true;
      }
    }
  }
  return false;
}

function isHeard(sender: Process, channel: i32): bool {
  for (let list = receiversOf(channel); load<usize>(list); list += 4) {
    const edge = load<Edge>(list);
    for (let selection = 0; selection < edge.selections && listens(edge, sender); selection++)
      if (holds(receives(edge, selection, channel))) return true;
  }
  return false;
}

/** Of a guard on an urgent channel, which may not depend on the clocks. */
// @inline
function holds(guard: i32): bool {
  if (guard !== NEVER && guard !== ALWAYS) giveUp();
  return guard === ALWAYS;
}

function forgetDeadVariables(): void {
  const net = network();
  copyState(net.live, net.alwaysLive);
  for (let list = net.dependents; load<usize>(list); list += 4) {
    for (let pair = load<Process>(list).current.live; load<i32>(pair) >= 0; pair += 8) {
      const at = net.live + 4 * load<i32>(pair);
      store<i32>(at, load<i32>(at) | load<i32>(pair, 4));
    }
  }
  for (let at = 0; at < 4 * net.width; at += 4) {
    const live = load<i32>(net.live + at);
    store<i32>(net.words + at, (load<i32>(net.words + at) & live) | (load<i32>(net.initial + at) & ~live));
  }
}

function hasCommittedReceiver(channel: i32): bool {
  for (let list = receiversOf(channel); load<usize>(list); list += 4) {
    const edge = load<Edge>(list);
    if (edge.process.current === edge.source && isCommitted(edge.process)) return true;
  }
  return false;
}

/** The guard of a receiving edge, which is NEVER if it listens on another channel. */
// @inline
function receives(edge: Edge, selection: i32, channel: i32): i32 {
  spend(1);
  if (edge.isChannelSafe) return channelOf(edge, selection) === channel ? guardOf(edge, selection) : NEVER;
  const guard = guardOf(edge, selection);
  return guard !== NEVER && channelOf(edge, selection) === channel ? guard : NEVER;
}

// @inline
function listens(edge: Edge, sender: Process): bool {
  return edge.process.current === edge.source && edge.process !== sender;
}

// @inline
function isCommitted(process: Process): bool {
  return (process.current.traits & COMMITTED) !== 0;
}

// @inline
function guardOf(edge: Edge, selection: i32): i32 {
  spend(1);
  return edge.guardCode ? call_indirect<i32>(edge.guardCode, selection) : edge.guard;
}

// @inline
function channelOf(edge: Edge, selection: i32): i32 {
  return edge.channelCode ? call_indirect<i32>(edge.channelCode, selection) : edge.channel;
}

// @inline
function receiversOf(channel: i32): usize {
  return load<usize>(network().receivers + 4 * channel);
}

// @inline
function run(code: Code, selection: i32): void {
  if (code) call_indirect<void>(code, selection);
}

// @inline
function partAt(position: i32): Part {
  return changetype<Part>(network().vector + position * offsetof<Part>());
}

// @inline
function join(position: i32, edge: Edge, selection: i32): void {
  partAt(position).edge = edge;
  partAt(position).selection = selection;
}

// @inline
function spend(turns: i32): void {
  network().fuel -= turns;
  if (network().fuel < 0) refuel();
}

// @inline
function copyState(to: usize, from: usize): void {
  const bytes = 4 * network().width;
  let at = 0;
  for (; at + 16 <= bytes; at += 16) v128.store(to + at, v128.load(from + at));
  for (; at < bytes; at += 4) store<i32>(to + at, load<i32>(from + at));
}
