import { existsSync } from "node:fs";
import { LoadedModel } from "../../api/model.ts";
import { loadQueries, type Query } from "../../index.ts";
import { readInput } from "../files.ts";

export function readVerifytaModel(path: string): LoadedModel {
  return new LoadedModel(readInput(path), { file: path, oldSyntax: process.env.UPPAAL_OLD_SYNTAX !== undefined });
}

export function readQueryFile(path: string): Query[] {
  return loadQueries(readInput(path === "-" ? "/dev/stdin" : path), { file: path });
}

/** The `.q` file of the same name, if there is one. */
export function queryFileBeside(modelPath: string): string | undefined {
  const path = `${modelPath.replace(/\.[^./\\]*$/, "")}.q`;
  return existsSync(path) ? path : undefined;
}
