import { Command } from "commander";
import { loadStrategy, type Model, type Strategy, StrategyError, validateStrategy } from "../index.ts";
import { formatValidation } from "../output/strategy-validation.ts";
import { printable } from "../output/text.ts";
import { ExitCode, UsageError } from "./exit.ts";
import { readInput } from "./files.ts";
import { readModel } from "./inputs.ts";
import { withInterrupt } from "./interrupt.ts";
import { addModelOptions, type ModelFlags, parseSeconds, parseSize, type SearchFlags } from "./options.ts";
import { withProgressLine } from "./terminal.ts";

interface ValidateFlags extends ModelFlags, Pick<SearchFlags, "timeLimit" | "memoryLimit"> {
  readonly json?: boolean;
}

const EXIT_CODES = {
  valid: ExitCode.ok,
  invalid: ExitCode.notSatisfied,
  error: ExitCode.error,
  unknown: ExitCode.undecided,
  unsupported: ExitCode.undecided,
} as const;

function readStrategy(model: Model, file: string): Strategy {
  try {
    return loadStrategy(model, readInput(file), { file, acceptEdits: true });
  } catch (error) {
    throw error instanceof StrategyError ? new UsageError(error.message) : error;
  }
}

async function validate(modelPath: string, strategyPath: string, flags: ValidateFlags): Promise<void> {
  const model = readModel(modelPath, flags);
  const strategy = readStrategy(model, strategyPath);
  const { formula, player, edited } = strategy;
  if (edited)
    console.error(`warning: ${printable(strategyPath)} was edited after it was written: the checksum differs`);
  const { timeLimit, memoryLimit } = flags;
  const validation = await withInterrupt((interrupt) =>
    withProgressLine("validating", (onProgress) =>
      validateStrategy(model, strategy, { ...interrupt, timeLimit, memoryLimit, onProgress }),
    ),
  );
  console.log(
    flags.json ? JSON.stringify({ formula, player, edited, ...validation }) : formatValidation(strategy, validation),
  );
  process.exitCode = EXIT_CODES[validation.verdict];
}

export function validateCommand(): Command {
  const command = new Command("validate")
    .description("prove a stored strategy correct, or show a play that beats it")
    .argument("<MODEL>", "an UPPAAL model, as XML or XTA")
    .argument("<STRATEGY>", "a strategy in the json format")
    .option("--json", "print the result as one line of JSON")
    .option("--time-limit <SECONDS>", "give up after this long", parseSeconds)
    .option("--memory-limit <SIZE>", "give up if more is needed, such as 512M or 4G", parseSize)
    .addHelpText(
      "after",
      `\nExit code: ${ExitCode.ok} valid, ${ExitCode.notSatisfied} invalid, ${ExitCode.error} bad input or an error, ${ExitCode.undecided} undecided.`,
    )
    .action(validate);
  return addModelOptions(command);
}
