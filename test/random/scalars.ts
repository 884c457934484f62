// A scalar set and the code that uses it. In half of the networks something tells its members apart.
import type { Dice } from "./dice.ts";
import type { Template } from "./sketch.ts";

/** Pieces of code in which each `#` stands for some member. */
interface Phrases {
  declarations?: string[];
  conditions?: string[];
  updates?: string[];
}

const SYMMETRIC: Phrases = {
  declarations: [
    "id_t owner;",
    "int[0,2] mark[id_t];",
    "int[0,3] turn;",
    "void clear() { for (i : id_t) mark[i] = 0; }",
  ],
  conditions: [
    "# == owner",
    "# != owner",
    "mark[#] == 0",
    "mark[#] > 0",
    "turn < 2",
    "(forall (i : id_t) mark[i] <= mark[#])",
  ],
  updates: [
    "owner = #",
    "mark[#] = 1",
    "mark[#] = (mark[#] + 1) % 3",
    "turn = (turn + 1) % 4",
    "turn = mark[#]",
    "clear()",
  ],
};

/** Each defines `key(member)`, a small number that differs between members. */
function asymmetries(dice: Dice, size: number): Phrases {
  const table = `{ ${dice.shuffled([0, 1, 1].slice(0, size)).join(", ")} }`;
  const using = (declaration: string, key: string): Phrases => ({
    declarations: [declaration],
    conditions: [key, key, `!${key}`, `${key} == turn`, `${key} <= mark[#]`],
    updates: [`mark[#] = ${key}`, `turn = ${key}`],
  });
  const search = (body: string) => `id_t found() { id_t last = owner; for (i : id_t) { ${body} } return last; }`;
  return dice.choose<Phrases>({
    "constant table": [3, () => using(`const int[0,1] key[id_t] = ${table};`, "key[#]")],
    "variable table": [1, () => using(`int[0,1] key[id_t] = ${table};`, "key[#]")],
    "table in a function": [
      1,
      () => using(`int key(id_t who) { int all[id_t] = ${table}; return all[who]; }`, "key(#)"),
    ],
    "ranking function": [
      3,
      () => using("int key(id_t who) { int n; for (i : id_t) { if (i == who) return n; n++; } return 0; }", "key(#)"),
    ],
    "default member": [1, () => using("bool key(id_t who) { id_t first; return who == first; }", "key(#)")],
    "search for a member": [
      1,
      () => using(search(dice.pick(["if (mark[i] == 0) return i;", "if (mark[i] < 2) last = i;"])), "(found() == #)"),
    ],
    "numbering loop": [
      1,
      () => ({ declarations: ["void number() { int n; for (i : id_t) mark[i] = n++; }"], updates: ["number()"] }),
    ],
  });
}

/** The code that one label can use. */
export class ScalarView {
  readonly isMember: boolean;
  private readonly dice: Dice;
  private readonly phrases: Phrases[];
  private readonly members: string[];

  constructor(dice: Dice, phrases: Phrases[], members: string[]) {
    this.dice = dice;
    this.phrases = phrases;
    this.members = members;
    this.isMember = members.includes("id");
  }

  with(member: string): ScalarView {
    return new ScalarView(this.dice, this.phrases, [...this.members, member, member]);
  }

  member(): string {
    return this.dice.pick(this.members);
  }

  condition(): string {
    return this.phrase("conditions");
  }

  update(): string {
    return this.phrase("updates");
  }

  private phrase(kind: "conditions" | "updates"): string {
    const { dice } = this;
    const phrase = dice.pick(dice.pick(this.phrases.flatMap((each) => (each[kind] ? [each[kind]] : []))));
    return phrase.replaceAll("#", () => this.member());
  }
}

export interface Family {
  count: number;
  /** The process that `every` ranges over. */
  member: string;
  every(quantifier: string, body: string): string;
  view: ScalarView;
}

export class ScalarSet {
  private readonly dice: Dice;
  private readonly size: number;
  private readonly phrases: Phrases[];

  constructor(dice: Dice, declarations: string[][]) {
    this.dice = dice;
    this.size = dice.pick([2, 2, 2, 3]);
    // With only some of the updates, the states stay few.
    this.phrases = [{ ...SYMMETRIC, updates: dice.shuffled(SYMMETRIC.updates ?? []).slice(0, 2) }];
    if (dice.feature("broken symmetry", 55)) this.phrases.push(...Array(3).fill(asymmetries(dice, this.size)));
    const lines = [
      `typedef scalar[${this.size}] id_t;`,
      ...new Set(this.phrases.flatMap((each) => each.declarations ?? [])),
    ];
    declarations.push(...lines.map((line) => [line]));
  }

  /** For a process that is not of the family. */
  get view(): ScalarView {
    return new ScalarView(this.dice, this.phrases, ["owner"]);
  }

  observables(): string[] {
    return ["turn", "mark[owner]", "(sum (i : id_t) mark[i] * mark[i])"];
  }

  /** Makes the template one with a process for each member, or with two. */
  family(own: Template): Family {
    const { dice, size } = this;
    const isDouble = size === 2 && dice.feature("further parameter", this.phrases.length > 1 ? 15 : 60);
    own.parameters = ["const id_t id", ...(isDouble ? ["const int[0,1] k"] : [])];
    const length = isDouble ? dice.pick(["1 + k", "2 - k", "2"]) : "2";
    const locals = dice.choose<Phrases[]>({
      "no local of a member": [!isDouble && 3, () => []],
      "local array of a member": [
        3,
        () => [
          {
            declarations: [`bool own[${length}];`],
            conditions: ["own[0]", "!own[0]", `own[${length} - 1]`],
            updates: ["own[0] = true", "own[0] = !own[0]", `own[${length} - 1] = true`, "turn = own[0]"],
          },
        ],
      ],
      "local range of a member": [
        1,
        () => [
          {
            declarations: [`int[0,${length}] own;`],
            conditions: ["own == 0", `own == ${length}`],
            updates: [`own = ${length}`, "own = !own", "turn = own"],
          },
        ],
      ],
      "local scalar": [
        1,
        () => [
          {
            declarations: ["id_t peer;"],
            conditions: ["peer == #", "mark[peer] > 0"],
            updates: ["peer = #", "owner = peer"],
          },
        ],
      ],
      "local array over the set": [
        1,
        () => [
          { declarations: ["bool seen[id_t];"], conditions: ["seen[#]", "!seen[#]"], updates: ["seen[#] = true"] },
        ],
      ],
    });
    own.declarations.push(...locals.map(({ declarations = [] }) => [...declarations]));
    const every = (quantifier: string, body: string) =>
      `(${quantifier} (m : id_t) ${isDouble ? `${quantifier} (h : int[0,1]) ` : ""}${body})`;
    return {
      count: isDouble ? 2 * size : size,
      member: `${own.name}(m${isDouble ? ", h" : ""})`,
      every,
      view: new ScalarView(
        dice,
        [...this.phrases, ...locals, ...locals],
        dice.chance(50) ? ["id"] : ["id", "id", "owner"],
      ),
    };
  }
}
