/** An algorithm in progress. It yields between batches, with a promise if the back end is still at work. */
export type Task<Result> = Generator<Promise<void> | undefined, Result, void>;
