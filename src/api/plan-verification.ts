import { Fault } from "../network/faults.ts";
import { findExtrema } from "../verify/extrema.ts";
import { checkLiveness } from "../verify/liveness.ts";
import { checkReachability } from "../verify/reachability.ts";
import type { Plan, Request } from "./plan.ts";

export function planVerification({ model, query: { property }, sharing }: Request): Plan {
  switch (property.kind) {
    case "E<>":
    case "A[]": {
      const { kind, predicate } = property;
      return {
        start: (run) => checkReachability(model, kind, predicate, run, sharing),
        resumes: sharing?.earlier?.run,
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
