// The entry of a helper thread. The build bundles it into the text in platform/helper.generated.ts.
import { preparePart } from "./api/jobs.ts";
import { briefing } from "./platform/briefing.ts";
import { help } from "./threads/helper.ts";

for (const life = help(briefing, preparePart); !life.next().done; );
