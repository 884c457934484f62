import type { Run, Task } from "../explore/run.ts";
import type { CheckedModel, Property } from "../language/checked.ts";
import { Fault } from "../network/faults.ts";
import type { Answer } from "./answer.ts";

export function checkLiveness(_model: CheckedModel, _property: Property, _run: Run): Task<Answer> {
  throw new Fault("unsupported", "liveness queries are not supported");
}
