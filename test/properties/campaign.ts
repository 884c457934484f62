// Runs numbered random cases, and checks that they were varied enough to show something.
import { Dice } from "../random/dice.ts";
import { RUNS, SEED } from "./scale.ts";

/** PROPERTY_CASE runs one case alone. */
const ONLY = process.env.PROPERTY_CASE;

/** An answer of the engine that is wrong. */
export interface Complaint {
  /** The same for a reduced model that shows the same fault. */
  kind: string;
  detail: string;
}

/** Throws if the engine is wrong, and otherwise gives the classes of its answers; none if the case was of no use. */
export type Trial = (dice: Dice, index: number) => Promise<string[]>;

export interface Tally {
  cases: number;
  answers: Map<string, number>;
  /** The features that the generator has, but that no checked case had. */
  unreached: string[];
}

export async function campaign(cases: number, trial: Trial): Promise<Tally> {
  const [offered, taken] = [new Set<string>(), new Set<string>()];
  const tally: Tally = { cases: 0, answers: new Map(), unreached: [] };
  for (const index of ONLY ? [Number(ONLY)] : Array(Math.ceil(cases * RUNS)).keys()) {
    const dice = new Dice(SEED, index);
    const answers = await trial(dice, index).catch((error) => {
      throw new Error(`PROPERTY_SEED=${SEED} PROPERTY_CASE=${index}: ${error.message}`, { cause: error.cause });
    });
    for (const name of dice.offered) offered.add(name);
    if (answers.length === 0) continue;
    tally.cases++;
    for (const name of dice.taken) taken.add(name);
    for (const answer of answers) tally.answers.set(answer, (tally.answers.get(answer) ?? 0) + 1);
  }
  return { ...tally, unreached: [...offered].filter((name) => !taken.has(name)) };
}

/** What the cases lacked: features, and answers that did not come for this share of the cases. */
export function gapsOf({ cases, answers, unreached }: Tally, shares: Record<string, number>): string[] {
  if (ONLY || RUNS < 1) return [];
  const rare = Object.keys(shares).filter((answer) => !((answers.get(answer) ?? 0) > shares[answer] * cases));
  // Fewer cases than those of CI may miss a few of the rarest features.
  const missed = unreached.length > (RUNS < 5 ? 8 : 0) ? unreached : [];
  return [...missed, ...rare.map((answer) => `${answer}: only ${answers.get(answer) ?? 0} in ${cases} cases`)];
}
