// The oracle's own description of networks and queries. Nothing in this folder imports from src/.

export type Comparison = "<" | "<=" | "==" | "!=" | ">=" | ">";
export type Operator = Comparison | "+" | "-" | "*" | "%" | "&&" | "||" | "imply";

/** A process as a query names it: `P`, or `P(i)` under a quantifier. */
export interface ProcessName {
  template: string;
  instance?: string;
}

/** A variable, clock or channel, or one of the bound names: `id` (the instance), `s` (select), `i`, `j`. */
export interface Name {
  kind: "name";
  name: string;
  index?: Expression;
  process?: ProcessName;
}

/** `clock - minus op bound`; `mirrored` only changes the text, which then has the bound on the left. */
export interface ClockConstraint {
  kind: "clock";
  clock: Name;
  minus?: Name;
  op: Comparison;
  bound: Expression;
  mirrored?: boolean;
}

export type Expression =
  | number
  | boolean
  | Name
  | ClockConstraint
  | { kind: "binary"; op: Operator; left: Expression; right: Expression }
  | { kind: "not"; operand: Expression }
  | { kind: "at"; process: ProcessName; location: number }
  | { kind: "forall" | "exists"; name: string; body: Expression }
  | { kind: "deadlock" };

/** `0..n-1`, or the network's one scalar set. */
export type Domain = number | "scalar";

export interface Variable {
  name: string;
  domain: Domain;
  initial: number;
  /** Makes it an array. */
  indices?: Domain;
}

export interface Channel {
  name: string;
  broadcast: boolean;
  urgent: boolean;
  /** Makes it an array. */
  indices?: Domain;
}

export interface Update {
  target: Name;
  value: Expression;
}

export interface Branch {
  target: number;
  updates: Update[];
}

export interface Edge {
  source: number;
  /** The values that `s` ranges over. */
  select?: Domain;
  guard: Expression;
  sync?: { channel: Name; sends: boolean };
  updates: Update[];
  /** A location, or the branches of a branch point. */
  target: number | Branch[];
  controllable: boolean;
}

export interface Location {
  kind: "normal" | "urgent" | "committed";
  invariant: Expression;
}

export interface Template {
  name: string;
  /** One process for each member of the scalar set, which it knows as `id`. */
  symmetric: boolean;
  /** Never falls from one template to the next, as on a system line. */
  priority: number;
  clocks: string[];
  variables: Variable[];
  /** Named L0, L1 and so on; L0 is initial. */
  locations: Location[];
  edges: Edge[];
}

export interface Network {
  /** 0 when there is no scalar set. */
  scalarSize: number;
  clocks: string[];
  variables: Variable[];
  channels: Channel[];
  /** Levels of channel names from low to high, one of them with "default"; empty for no priorities. */
  channelPriorities: string[][];
  templates: Template[];
}

export type Objective<E = Expression> =
  { kind: "A<>"; goal: E } | { kind: "A[]"; safe: E } | { kind: "U" | "W" | "buchi"; safe: E; goal: E };

export interface Game<E = Expression> {
  kind: "control" | "E<> control" | "control_t*";
  objective: Objective<E>;
}

/** A query that is answered by yes or no. */
export type Query<E = Expression> =
  { kind: "E<>" | "A[]" | "A<>" | "E[]"; predicate: E } | { kind: "-->"; trigger: E; response: E } | Game<E>;

/** A query for the values that an integer expression or a clock takes where `predicate` holds. */
export interface Measure<E = Expression> {
  kind: "sup" | "inf" | "bounds";
  predicate: E;
  subject: E;
}

export function named(name: string, index?: Expression): Name {
  return index === undefined ? { kind: "name", name } : { kind: "name", name, index };
}

export function binary(left: Expression, op: Operator, right: Expression): Expression {
  return { kind: "binary", op, left, right };
}

export function not(operand: Expression): Expression {
  return { kind: "not", operand };
}

export function allOf(operands: Expression[]): Expression {
  const [first = true, ...rest] = operands.filter((operand) => operand !== true);
  return rest.reduce((left, right) => binary(left, "&&", right), first);
}

export function range(size: number): number[] {
  return Array.from({ length: size }, (_, index) => index);
}
