// What the kernels import from src/zones/cpu/kernels.ts.

/** The memory has grown, so views of it must be made again. */
export declare function memoryGrew(): void;

/** Called after a stretch of work. It may throw to end the job. */
export declare function poll(): void;

// These three throw.
export declare function poolExhausted(): void;
export declare function boundOverflowed(): void;
export declare function dimensionsDiffer(first: i32, second: i32): void;
