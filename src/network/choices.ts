import { Fault } from "../language/faults.ts";

const MOST_IN_A_MOVE = 8;
/** Each stands for tens of thousands of turns of a loop. */
const MOST_POLLS_IN_A_STATE = 4;

/** Leads a move of a localised model through every sequence of guesses, by running its updates again for each. */
export class NondeterministicChoices {
  /** How many the current run has made. */
  count = 0;
  /** Since the network last entered a state. */
  polls = 0;
  private bits = 0;
  private enabledness: string | undefined;

  next(): number {
    if (this.count === MOST_IN_A_MOVE) throw new Fault("unsupported", "a move makes too many guesses");
    return (this.bits >> this.count++) & 1;
  }

  /** Guesses can give values that no real run has, and a loop may never end on those. */
  notePoll(): void {
    if (++this.polls > MOST_POLLS_IN_A_STATE) throw new Fault("unsupported", "a loop goes on too long after a guess");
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
