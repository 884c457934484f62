// The entry of a worker thread. The build bundles it into the text in platform/worker.generated.ts.
import { prepareTask } from "./engine/jobs.ts";
import { runWorker } from "./parallel/worker.ts";
import { init } from "./platform/worker-init.ts";

for (const steps = runWorker(init, prepareTask); !steps.next().done; );
