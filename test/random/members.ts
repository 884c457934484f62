// Networks of like processes without a scalar set: instances of a template, or written out one by one. In many of them
// some detail tells members apart.
import type { Dice } from "./dice.ts";
import { type Edge, edge, type Location, type Sketch, type Template, template } from "./sketch.ts";

/** In a phrase, `#` is a member, `mark(#)`, `x(#)` and `c(#)` are its variable, clock and channel, and `%` is nobody. */
interface Phrases {
  declarations?: string[];
  locals?: string[];
  guards?: string[];
  updates?: string[];
  /** Tells the states apart by what these phrases change. */
  observed?: string;
}

const OWNER: Phrases = {
  guards: ["owner == #", "owner != #", "owner == %", "mark(#) == 0", "mark(#) > 0", "turn == 0"],
  updates: ["owner = #", "owner = #", "owner = %", "mark(#) = 1", "mark(#) = !mark(#)", "turn = mark(#)"],
};

const QUEUE: Phrases = {
  declarations: [
    "opt_t queue[2] = { %, % };",
    "void push(id_t who) { queue[1] = queue[0]; queue[0] = who; }",
    "opt_t pop() { opt_t who = queue[0]; queue[0] = queue[1]; queue[1] = %; return who; }",
  ],
  guards: ["queue[0] == #", "queue[1] != #"],
  updates: ["push(#)", "push(#)", "owner = pop()"],
  observed: "2 * (queue[0] == #) + (queue[1] == #)",
};

const MESSAGE: Phrases = {
  declarations: ["struct { opt_t from; bool flag; } sent = { %, false }, kept = { %, false };"],
  guards: ["kept.from == #", "sent != kept"],
  updates: ["sent.from = #", "kept = sent", "sent.flag = true"],
  observed: "(sent.from == #) + 2 * (kept.from == #) + kept.flag",
};

const PEER: Phrases = {
  locals: ["opt_t peer = %;"],
  guards: ["peer == owner", "peer != #"],
  updates: ["peer = owner", "owner = peer", "peer = #"],
};

/** These index arrays by variables. */
const OVER_ALL: Phrases[] = [
  {
    guards: ["(forall (i : id_t) mark(i) <= mark(#))", "(exists (i : id_t) i != # && mark(i))"],
    updates: ["turn = (sum (i : id_t) mark(i)) > 1", "mark(owner == % ? # : owner) = 1"],
  },
  {
    declarations: [
      "void clear() { int i; for (i = FIRST; i <= LAST; i++) if (i != owner) mark(i) = 0; }",
      "int count() { int n; for (i : id_t) if (mark(i)) n++; return n; }",
      "bool any() { for (i : id_t) if (mark(i)) return true; return false; }",
    ],
    guards: ["count() == 1", "any()"],
    updates: ["clear()"],
  },
  {
    declarations: [
      "bool knows[id_t][id_t];",
      "void learn(id_t a, id_t b) { if ((sum (i : id_t) sum (j : id_t) knows[i][j]) < 2) knows[a][b] = true; }",
    ],
    guards: ["(exists (i : id_t) knows[i][#])"],
    updates: ["learn(#, owner == % ? # : owner)"],
    observed: "(sum (i : id_t) knows[#][i]) + 2 * knows[#][#]",
  },
];

const ASYMMETRIES: Phrases[] = [
  { guards: ["owner < #", "owner > FIRST", "owner == LAST", "!owner", "# != FIRST", "owner + 1 == #"] },
  { updates: ["owner = FIRST", "owner = owner < LAST ? owner + 1 : %", "owner = owner >? #", "turn = owner > FIRST"] },
  {
    updates: ["narrow = #", "flag = #, turn = flag"],
    declarations: ["int[FIRST, LAST - 1] narrow = FIRST; bool flag;"],
  },
  { declarations: ["int[0,1] key[id_t] = KEYS;"], guards: ["key[#]", "owner != % && key[owner]"] },
  { declarations: ["void reset() { id_t who; owner = who; }"], updates: ["reset()"] },
];

const ASYMMETRIC_LOOPS: Phrases[] = [
  "opt_t found() { for (i : id_t) if (mark(i)) return i; return %; }",
  "opt_t found() { opt_t last = %; for (i : id_t) if (mark(i)) last = i; return last; }",
  "opt_t found() { int i; for (i = FIRST; i < LAST; i++) mark(i) = 0; return owner; }",
  "opt_t found() { for (i : id_t) { mark(i) = turn; turn = 0; } return owner; }",
  "opt_t found() { for (i : id_t) if (owner != %) mark(i) = !mark(owner); return owner; }",
  "opt_t found() { for (i : id_t) { if (mark(i)) turn = 1; else turn = 0; } return owner; }",
].map((found) => ({ declarations: [found], updates: ["owner = found()"] }));

const NAMES = ["L0", "L1", "L2"];

export interface Members {
  sketch: Sketch;
  /** A number that tells most states apart, and that the permutations of the members keep unless it names one. */
  signature: string;
  /** The clock of the first member, if there are clocks. */
  clock?: string;
}

class Author {
  private readonly dice: Dice;
  private readonly ids: number[];
  private readonly nobody: number;
  private readonly isWrittenOut: boolean;
  private readonly hasArrays: boolean;
  private readonly isTimed: boolean;
  private readonly shift: number;
  private readonly phrases: Phrases[];

  constructor(dice: Dice) {
    const first = dice.below(2);
    this.dice = dice;
    this.isTimed = dice.feature("clocks of members", 40);
    const size = dice.pick([2, 3, 3, 3]);
    this.ids = Array.from({ length: size }, (_, at) => first + at);
    this.nobody = dice.pick([first - 1, first - 1, first + size]);
    this.isWrittenOut = dice.feature("members written out", 50);
    this.hasArrays = !this.isWrittenOut || dice.chance(40);
    this.shift = dice.chance(50) ? first : 0;
    // With only some of the updates, and little data beside three clocks, the states stay few.
    const owner = { ...OWNER, updates: dice.shuffled(OWNER.updates ?? []).slice(0, 3) };
    const more = this.isTimed && size > 2 ? [] : [QUEUE, MESSAGE, PEER, ...(this.hasArrays ? OVER_ALL : [])];
    this.phrases = [owner, dice.pick([owner, ...more])];
    if (dice.feature("code that tells members apart", 40))
      this.phrases.push(dice.pick([...ASYMMETRIES, ...(this.hasArrays ? ASYMMETRIC_LOOPS : [])]));
  }

  write(): Members {
    const { dice, ids, isWrittenOut } = this;
    const kind = dice.pick(["", "", "broadcast ", "urgent "]);
    const member = this.automaton("P", true, kind);
    const gate = this.automaton("Gate", false, kind);
    // The first edge is always taken, so what tells the members apart is sure to run.
    const { guards, updates } = this.phrases[2] ?? {};
    if (updates) member.edges[0].updates.push(dice.pick(updates));
    if (guards) member.edges[1].guard = [dice.pick(guards)];
    const members = isWrittenOut ? ids.map((id) => this.copy(member, id)) : [this.instances(member)];
    gate.edges = gate.edges.flatMap((each) =>
      isWrittenOut
        ? ids.map((id) => this.edgeFor(each, `${id}`))
        : [{ ...this.edgeFor(each, "e"), select: ["e : id_t"] }],
    );
    if (isWrittenOut && dice.feature("one copy that differs", 25)) this.mutate(dice.pick([...members, gate]));
    const signature = ids.map((id) => {
      const process = isWrittenOut ? `P${id}` : `P(${id})`;
      const extra = this.phrases[1].observed ?? "0";
      const own = this.fill(
        `${process}.L1 + 2 * ${process}.L2 + 3 * mark(#) + 7 * (owner == #) + 13 * (${extra})`,
        `${id}`,
      );
      return `(${own}) * (${own})`;
    });
    if (dice.feature("query that names a member", 25)) signature[0] = `3 * ${signature[0]}`;
    return {
      sketch: { declarations: this.declarations(kind), templates: dice.shuffled([...members, gate]) },
      signature: `(4 * (${signature.join(" + ")}) + 2 * turn + Gate.L0)`,
      clock: this.isTimed ? this.fill("x(#)", `${ids[0]}`) : undefined,
    };
  }

  private declarations(kind: string): string[][] {
    const { dice, ids, nobody } = this;
    const [first, last] = [ids[0], ids[ids.length - 1]];
    const each = (type: string, name: string): string[] =>
      this.hasArrays
        ? [`${type} ${name}[${this.shift > 0 ? ids.length : "id_t"}];`]
        : dice.shuffled(ids).map((id) => `${type} ${name}${id};`);
    const lines = [
      `const int FIRST = ${first}, LAST = ${last};`,
      `typedef int[FIRST, LAST] id_t; typedef int[${Math.min(first, nobody)}, ${Math.max(last, nobody)}] opt_t;`,
      `opt_t owner = ${dice.feature("asymmetric start", 30) ? dice.pick(ids) : nobody}; int[0,1] turn; broadcast chan all;`,
      ...each("int[0,1]", "mark"),
      ...each(`${kind}chan`, "c"),
      ...(this.isTimed ? each("clock", "x") : []),
      ...new Set(this.phrases.flatMap(({ declarations = [] }) => declarations)),
    ];
    const keys = `{ ${dice.shuffled(ids.map((id) => Number(id > first))).join(", ")} }`;
    return lines.map((line) => [this.fill(line, "").replace("KEYS", keys)]);
  }

  private automaton(name: string, isMember: boolean, kind: string): Template {
    const { dice, isTimed } = this;
    const usable = this.phrases.filter(({ locals }) => isMember || !locals);
    const some = (part: "guards" | "updates", most: number): string[] =>
      dice.list(0, most, () => dice.pick(dice.pick(usable)[part] ?? usable[0][part] ?? []));
    // Where time cannot pass, a run that keeps a condition has to be a loop.
    const isRestless = !isTimed && dice.chance(60);
    const names = NAMES.slice(0, isMember ? 3 : 2);
    const locations = names.map((each, at): Location => {
      const bounds = isMember && isTimed ? ["x(#) <= 1", "x(#) <= 2", "x(#) < 2"] : [];
      const invariant =
        isMember && at > 0 && dice.chance(isTimed ? 60 : 10) ? [dice.pick([...bounds, "owner != %"])] : [];
      return {
        name: each,
        kind:
          isRestless && !isMember
            ? ["urgent"]
            : at > 0 && dice.chance(10)
              ? [dice.pick(["urgent", "commit"] as const)]
              : [],
        invariant,
      };
    });
    const syncs = isMember ? ["c(#)!", "all?", "c(#)?"] : ["c(#)?", "c(#)?", "all!", "c(#)!"];
    const edges = dice.list(names.length, names.length + 1, (at) => {
      const isOnRound = at < names.length;
      const sync = (isMember && at === 0) || dice.chance(isMember ? 65 : 20) ? [] : [dice.pick(syncs)];
      const guard = at === 0 || dice.chance(40) ? [] : some("guards", 2);
      const updates = [...some("updates", 2), ...(isTimed && dice.chance(60) ? ["x(#) = 0"] : [])];
      // What two receivers of one broadcast write must mostly be apart, or else their order matters.
      if (isMember && sync[0]?.endsWith("?") && dice.chance(70)) updates.splice(0, Infinity, "mark(#) = !mark(#)");
      if (isTimed && (kind !== "urgent " || sync.length === 0) && dice.chance(40))
        guard.push(dice.pick(["x(#) >= 1", "x(#) < 1", "x(#) > 0"]));
      const [source, target] = isOnRound ? [names[at], names[(at + 1) % names.length]] : dice.shuffled(names);
      return edge(source, target, { guard, sync, updates });
    });
    const declarations = isMember ? this.phrases.flatMap(({ locals = [] }) => locals.map((line) => [line])) : [];
    return template(name, { declarations, locations, edges });
  }

  private instances(member: Template): Template {
    const parameters = [this.dice.feature("variable parameter", 25) ? "id_t me" : "const id_t me"];
    const filled = this.filled(member, "me");
    if (parameters[0].startsWith("const")) return { ...filled, parameters };
    return { ...filled, parameters: ["const id_t k"], declarations: [["id_t me = k;"], ...filled.declarations] };
  }

  private copy(member: Template, id: number): Template {
    const { dice } = this;
    const { locations, edges, ...rest } = this.filled(member, `${id}`);
    const others = dice.chance(20) ? locations.slice(1).reverse() : locations.slice(1);
    return { ...rest, name: `P${id}`, locations: [locations[0], ...others], edges: dice.shuffled(edges) };
  }

  private mutate({ locations, edges }: Template): void {
    const { dice } = this;
    const chosen = dice.pick(edges);
    const mutations = [
      () => edges.splice(edges.indexOf(chosen), 1),
      () => chosen[dice.pick(["guard", "sync", "updates"] as const)].pop(),
      () => Object.assign(chosen, { target: dice.pick(locations).name }),
      () => locations[1].kind.splice(0, 1, "commit"),
      () => chosen.updates.push(this.fill("mark(#) = 1", `${dice.pick(this.ids)}`)),
      () => chosen.updates.reverse(),
    ];
    dice.pick(mutations)();
  }

  private filled({ declarations, locations, edges, ...rest }: Template, member: string): Template {
    return {
      ...rest,
      declarations: declarations.map((lines) => lines.map((line) => this.fill(line, member))),
      locations: locations.map(({ name, kind, invariant }) => ({
        name,
        kind: [...kind],
        invariant: invariant.map((each) => this.fill(each, member)),
      })),
      edges: edges.map((each) => this.edgeFor(each, member)),
    };
  }

  private edgeFor({ source, target, guard, sync, updates }: Edge, member: string): Edge {
    const fill = (phrases: string[]): string[] => phrases.map((phrase) => this.fill(phrase, member));
    return edge(source, target, { guard: fill(guard), sync: fill(sync), updates: fill(updates) });
  }

  private fill(phrase: string, member: string): string {
    const element = (_: string, name: string, index: string): string =>
      !this.hasArrays ? `${name}${index}` : this.shift > 0 ? `${name}[(${index}) - 1]` : `${name}[${index}]`;
    return phrase
      .replaceAll("#", member)
      .replaceAll("%", `${this.nobody}`)
      .replace(/\b(mark|x|c)\(([^()]*)\)/g, element);
  }
}

export function randomMembers(dice: Dice): Members {
  return new Author(dice).write();
}
