import type { Task } from "../../base/task.ts";
import type { Move } from "../../network/semantics/network.ts";
import type { MoveName } from "../../network/semantics/synchroniser.ts";
import type { Federation, Stored } from "../../zones/zones.ts";
import { Entry, type PassedWaitingList } from "../list.ts";

/** A list over immediate zones that admits each offer at once. A state is tested just before it is expanded. */
export abstract class UnbatchedList implements PassedWaitingList {
  readonly isBlocked = false;
  /** The state being tested or expanded. */
  protected readonly entry = new Entry();
  private phase: "idle" | "tested" | "taken" = "idle";

  abstract offer(target: Int32Array, zone: Federation, move: Move | undefined): void;
  /** Makes `entry` the next waiting state. False if there is none. */
  protected abstract advance(): boolean;
  protected abstract zones(): Iterable<Stored>;

  untested(): Entry | undefined {
    if (this.phase !== "idle" || !this.advance()) return undefined;
    this.phase = "tested";
    return this.entry;
  }

  take(): Entry | undefined {
    if (this.phase !== "tested") return undefined;
    this.phase = "taken";
    return this.entry;
  }

  // biome-ignore lint/correctness/useYield: there is nothing to wait for
  *flush(): Task<boolean> {
    this.phase = "idle";
    return false;
  }

  pathTo(_id: number): MoveName[] | undefined {
    return undefined;
  }

  *roots(): Iterable<Stored> {
    if (this.phase === "tested") yield this.entry.zone;
    yield* this.zones();
  }
}
