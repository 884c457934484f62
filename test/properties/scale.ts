/** Multiplies the number of random cases. */
export const RUNS = Number(process.env.PROPERTY_RUNS ?? 1);
/** Picks other ones. */
export const SEED = Number(process.env.PROPERTY_SEED ?? 1);
