import { CpuZones } from "../../src/zones/cpu/cpu-zones.ts";
import { RUNS } from "../properties/scale.ts";
import { zoneLaws } from "./laws.ts";

// The pool starts at one page, so that it grows in the middle of jobs.
zoneLaws(() => new CpuZones({ initialBytes: 0 }), { runs: 40 * RUNS });
