/** `--set NAME=VALUE`: replaces the initialisers of global constants before anything is checked. */

import { attempt, type Reporter } from "../reporter.ts";
import type { Source } from "../source.ts";
import { suggestion } from "../suggest.ts";
import { parseInitialiser } from "./declaration.ts";
import type { ModelSyntax } from "./model.ts";
import type { Declaration, Initialiser, TypeSyntax } from "./syntax.ts";
import { Tokens } from "./tokens.ts";

export function overrideConstants(
  model: ModelSyntax,
  constants: ReadonlyMap<string, string>,
  reporter: Reporter,
): ModelSyntax {
  if (constants.size === 0) return model;
  const isConstant = classifyVariables([...model.globals, ...model.system]);
  const values = new Map<string, Initialiser | undefined>();
  for (const [name, text] of constants) {
    const source: Source = { file: "--set", text, firstLine: 1, context: `value of ${name}`, xpath: "" };
    if (isConstant.get(name)) {
      values.set(
        name,
        attempt(() => parseValue(new Tokens(source, reporter))),
      );
      continue;
    }
    const known = [...isConstant.keys()].filter((each) => isConstant.get(each));
    const message = isConstant.has(name)
      ? `'${name}' is a variable, not a constant`
      : `the model has no global constant '${name}'${suggestion(name, known)}`;
    reporter.report(
      { source: { ...source, text: `${name}=${text}`, context: "" }, start: 0, end: name.length },
      message,
    );
  }
  const replace = (declaration: Declaration): Declaration => {
    if (declaration.kind !== "variables") return declaration;
    const declarators = declaration.declarators.map((each) => ({
      ...each,
      initialiser: values.get(each.name.text) ?? each.initialiser,
    }));
    return { ...declaration, declarators };
  };
  return { ...model, globals: model.globals.map(replace), system: model.system.map(replace) };
}

function parseValue(tokens: Tokens): Initialiser {
  const value = parseInitialiser(tokens);
  tokens.expectEnd();
  return value;
}

/** For each declared variable or constant, whether it is a constant. */
function classifyVariables(declarations: readonly Declaration[]): Map<string, boolean> {
  const constTypes = new Set<string>();
  const isConst = ({ prefixes, base }: TypeSyntax): boolean =>
    prefixes.includes("const") || (base.kind === "named" && constTypes.has(base.name.text));
  const result = new Map<string, boolean>();
  for (const declaration of declarations) {
    if (declaration.kind !== "variables" && declaration.kind !== "typedef") continue;
    for (const { name, type } of declaration.declarators) {
      if (declaration.kind === "variables") result.set(name.text, isConst(type));
      else if (isConst(type)) constTypes.add(name.text);
    }
  }
  return result;
}
