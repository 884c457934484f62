// What the successor step imports from src/network/compiled/compiled-moves.ts.

/** Looks at the limits, and then gives more fuel or gives up. */
export declare function refuel(): void;

// Each of these gives the number of a formula.
export declare function comparison(address: i32, minus: i32, operator: i32, bound: i32): i32;
export declare function conjunction(first: i32, second: i32): i32;
export declare function disjunction(first: i32, second: i32): i32;
