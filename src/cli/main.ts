import { Command } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { checkCommand } from "./check.ts";
import { compareCommand } from "./compare.ts";
import { devicesCommand } from "./devices.ts";
import { exportCommand } from "./export.ts";
import { runProgram } from "./program.ts";
import { replayCommand } from "./replay.ts";
import { simulateCommand } from "./simulate.ts";
import { synthesizeCommand } from "./synthesize.ts";
import { validateCommand } from "./validate.ts";
import { verifyCommand } from "./verify.ts";

const program = new Command("zonesmith")
  .description(manifest.description)
  .version(manifest.version)
  .addCommand(verifyCommand())
  .addCommand(checkCommand())
  .addCommand(synthesizeCommand())
  .addCommand(validateCommand())
  .addCommand(replayCommand())
  .addCommand(simulateCommand())
  .addCommand(compareCommand())
  .addCommand(exportCommand())
  .addCommand(devicesCommand());

void runProgram(program);
