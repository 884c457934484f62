import type { Budget } from "./budget.ts";
import { CollapsedStore } from "./collapsed-store.ts";
import { PackedStore } from "./packed-store.ts";
import { StateStore } from "./state-store.ts";

/** Narrower states gain too little memory to pay for the time. */
const LEAST_PACKED = 7;
const LEAST_COLLAPSED = 64;

export type AnyStateStore = StateStore | PackedStore | CollapsedStore;

/** The store that suits states of this width. */
export function newStateStore(width: number, budget: Budget): AnyStateStore {
  if (width >= LEAST_COLLAPSED) return new CollapsedStore(width, budget);
  return width >= LEAST_PACKED ? new PackedStore(width, budget) : new StateStore(width, budget);
}
