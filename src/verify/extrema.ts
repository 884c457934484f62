import type { Run, Task } from "../explore/run.ts";
import type { CheckedModel, Property } from "../language/checked.ts";
import { Fault } from "../network/faults.ts";
import type { Answer } from "./answer.ts";

export function findExtrema(_model: CheckedModel, _property: Property, _run: Run): Task<Answer> {
  throw new Fault("unsupported", "sup, inf and bounds are not supported");
}
