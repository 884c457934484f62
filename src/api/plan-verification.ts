import { Fault } from "../language/faults.ts";
import { approximateReachability } from "../verify/approximation.ts";
import { findExtrema } from "../verify/extrema.ts";
import { checkLiveness } from "../verify/liveness.ts";
import { checkReachability } from "../verify/reachability.ts";
import type { Plan, Request } from "./plan.ts";

const DEFAULT_HASH_BITS = 27;

export function planVerification({ model, query: { property }, options, sharing }: Request): Plan {
  switch (property.kind) {
    case "E<>":
    case "A[]": {
      const { kind, predicate } = property;
      if (options.approximation) {
        const approximation = { kind: options.approximation, hashBits: options.hashBits ?? DEFAULT_HASH_BITS };
        return {
          start: (run) => approximateReachability(model, kind, predicate, approximation, run),
          cpuOnly: "approximations",
        };
      }
      return {
        start: (run) => checkReachability(model, kind, predicate, run, sharing),
        resumes: sharing?.earlier?.run,
        keepsRun: sharing !== undefined && sharing.others.length > 0,
      };
    }
    case "A<>":
    case "E[]":
    case "leadsTo":
      return { start: (run) => checkLiveness(model, property, run), cpuOnly: "liveness" };
    case "sup":
    case "inf":
    case "bounds":
      return { start: (run) => findExtrema(model, property, run), cpuOnly: property.kind };
    default:
      throw new Fault(
        "unsupported",
        property.kind === "unsupported" ? property.reason : "this is not a verification query",
      );
  }
}
