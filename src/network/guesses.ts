import { Fault } from "./faults.ts";

const MOST_IN_A_MOVE = 8;

/** Leads a move of a localised model through every sequence of guesses, by running its updates again for each. */
export class Guesses {
  /** How many the current run has made. */
  count = 0;
  private bits = 0;
  private enabledness: string | undefined;

  next(): number {
    if (this.count === MOST_IN_A_MOVE) throw new Fault("unsupported", "a move makes too many guesses");
    return (this.bits >> this.count++) & 1;
  }

  /** A player who is told to make a move must be able to, whatever the hidden variables are. */
  confirm(enabledness: string): void {
    this.enabledness ??= enabledness;
    if (enabledness !== this.enabledness) throw new Fault("unsupported", "a guess decides whether a move is enabled");
  }

  /** Prepares the next run. False if the move has had them all. */
  advance(): boolean {
    const zeros = ~this.bits & ((1 << this.count) - 1);
    const last = 1 << (31 - Math.clz32(zeros));
    this.bits = zeros === 0 ? 0 : (this.bits & (last - 1)) | last;
    this.count = 0;
    if (zeros === 0) this.enabledness = undefined;
    return zeros !== 0;
  }
}
