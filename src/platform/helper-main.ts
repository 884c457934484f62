// The entry of a helper thread. The build bundles it into the text in helper.generated.ts.
import { workerData } from "node:worker_threads";
import { preparePart } from "../api/jobs.ts";
import { help } from "../threads/helper.ts";

for (const life = help(workerData, preparePart); !life.next().done; );
