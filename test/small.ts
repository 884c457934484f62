// What keeps a run of the tests short.
import { loadModel as load } from "../src/index.ts";
import { RUNS } from "./properties/scale.ts";

/** The full size only in a long run, as in CI. */
export const sized = <Size>(small: Size, full: Size): Size => (RUNS > 1 ? full : small);

/** V8 collects all its garbage after every few pools of the usual size, which takes longer than a small search. */
export const SMALL_POOL = { firstPoolBytes: 1 << 19 };

export const loadModel: typeof load = (...parameters) => Object.assign(load(...parameters), { tuning: SMALL_POOL });
