// One job on a large federation can outlast any limit, so the host is asked now and then whether to go on.
import { poll } from "./host";

/** In bytes read or written. */
const FUEL: i32 = 1 << 22;

let fuel: i32 = FUEL;

/** Call it only where the job can be abandoned, with nothing but temporaries half made. */
// @inline
export function spend(bytes: usize): void {
  fuel -= <i32>bytes;
  if (fuel < 0) {
    fuel = FUEL;
    poll();
  }
}

export function spendOnEach(count: i32, bytes: usize): void {
  spend(<usize>min(<u64>count * <u64>bytes, <u64>FUEL + 1));
}
