/** verifyta's text changed between releases, and no one form serves every program that reads it. */
export interface Dialect {
  readonly name: "5.0" | "4.1" | "tiga";
  /** What clients are to take for the version of UPPAAL. */
  readonly version: string;
  /** Zones are written over these clocks and then the model's. The second, if any, is the time since the start. */
  readonly systemClocks: readonly string[];
}

export const DIALECTS: Readonly<Record<Dialect["name"], Dialect>> = {
  "5.0": { name: "5.0", version: "5.0.0", systemClocks: ["#t(0)", "#time"] },
  "4.1": { name: "4.1", version: "4.1.25", systemClocks: ["t(0)"] },
  tiga: { name: "tiga", version: "4.1.25", systemClocks: ["t(0)"] },
};
