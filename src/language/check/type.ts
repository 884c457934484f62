/** Turns the syntax of types into types. */

import type { Expression, IntType, Type } from "../checked.ts";
import { LIMITS } from "../limits.ts";
import type { BaseType, Declarator, ExpressionSyntax, Name, Prefix, TypeSyntax } from "../parse/syntax.ts";
import { mapAll } from "../reporter.ts";
import type { Span } from "../source.ts";
import { BOOL, DEFAULT_INT, DOUBLE, describeType, INTEGER, isData, measure, STRING, VOID } from "../types.ts";
import { type Context, constantLeaves, countNodes, fail, failOnEmpty, failOnValue, lookup } from "./context.ts";
import { asIntegral } from "./operator.ts";

export interface DeclaredType {
  readonly type: Type;
  /** Those of a typedef included. */
  readonly prefixes: readonly Prefix[];
}

/** Types hold expressions and quantifiers hold types, so the expression checker is handed in. */
type CheckExpression = (context: Context, syntax: ExpressionSyntax) => Expression;

const SIMPLE_TYPES = { bool: BOOL, double: DOUBLE, void: VOID, string: STRING };

export class TypeChecker {
  private readonly checkExpression: CheckExpression;
  /** The names of one declaration share its type, and so its scalar set. */
  private readonly scalars = new WeakMap<Context["scope"], Map<TypeSyntax, IntType>>();

  constructor(checkExpression: CheckExpression) {
    this.checkExpression = checkExpression;
  }

  type(context: Context, syntax: TypeSyntax, name?: string): DeclaredType {
    const { base, span } = syntax;
    const plain =
      base.kind === "named"
        ? named(context, base.name)
        : { type: this.unnamed(context, syntax, base, name), prefixes: [] };
    const type = syntax.prefixes.reduce((inner, prefix) => withPrefix(context, inner, prefix, span), plain.type);
    return { type, prefixes: [...new Set([...plain.prefixes, ...syntax.prefixes])] };
  }

  declarator(context: Context, { name, type: syntax, dimensions }: Declarator): DeclaredType {
    countNodes(context, name, 1);
    const { type: element, prefixes } = this.type(context, syntax, name.text);
    if (element.kind === "void") fail(context, syntax.span, "only a function's result can be void");
    const indices = mapAll(dimensions, (dimension) => this.dimension(context, dimension));
    const type = indices.reduceRight(
      (inner: Type, index) => limited(context, { kind: "array", index, element: inner }, name),
      element,
    );
    return { type, prefixes };
  }

  /** The type of a select, a quantifier, a ranged for or an array's index. */
  range(context: Context, syntax: TypeSyntax): IntType {
    countNodes(context, syntax.span, 1);
    return asRange(context, this.type(context, syntax).type, syntax.span);
  }

  private integer(context: Context, syntax: ExpressionSyntax): number {
    const inType = { ...context, effects: undefined, pure: "a type" };
    return constantLeaves(context, asIntegral(inType, this.checkExpression(inType, syntax)))[0];
  }

  private size(context: Context, syntax: ExpressionSyntax): number {
    const size = this.integer(context, syntax);
    if (size > 0) return size;
    const dependsOnConstants = size === 0 && syntax.kind !== "int";
    const message = `a size must be positive, but this is ${size}`;
    return (dependsOnConstants ? failOnEmpty : failOnValue)(context, syntax.span, message);
  }

  private dimension(context: Context, syntax: ExpressionSyntax | TypeSyntax): IntType {
    if ("base" in syntax) return this.range(context, syntax);
    const meaning = syntax.kind === "name" ? context.scope.lookup(syntax.name.text) : undefined;
    if (meaning?.kind === "type") return asRange(context, meaning.type, syntax.span);
    return { kind: "int", min: 0, max: this.size(context, syntax) - 1 };
  }

  private unnamed(
    context: Context,
    syntax: TypeSyntax,
    base: Exclude<BaseType, { kind: "named" }>,
    name?: string,
  ): Type {
    const { prefixes, span } = syntax;
    switch (base.kind) {
      case "int": {
        if (!base.range) return prefixes.includes("const") ? INTEGER : DEFAULT_INT;
        const [min, max] = mapAll(base.range, (bound) => this.integer(context, bound));
        return min <= max ? { kind: "int", min, max } : failOnEmpty(context, span, `the range ${min}..${max} is empty`);
      }
      case "scalar": {
        const size = this.size(context, base.size);
        const known = this.scalars.get(context.scope) ?? new Map<TypeSyntax, IntType>();
        const type = known.get(syntax) ?? {
          kind: "int",
          min: 0,
          max: size - 1,
          scalar: { name: name ?? "scalar", size },
        };
        this.scalars.set(context.scope, known.set(syntax, type));
        return type;
      }
      case "struct": {
        const names = new Set<string>();
        const fields = mapAll(base.fields, (field) => {
          const { text } = field.name;
          if (names.has(text)) fail(context, field.name, `the struct already has a field '${text}'`);
          names.add(text);
          const declared = this.declarator(context, field);
          if (declared.prefixes.includes("const")) {
            context.reporter.report(field.name, "'const' on a field of a struct is ignored", "warning");
          }
          return { name: text, type: declared.type };
        });
        return limited(context, { kind: "struct", fields }, span);
      }
      case "clock":
        return { kind: "clock", hybrid: false };
      case "chan":
        return { kind: "channel", urgent: false, broadcast: false };
      default:
        return SIMPLE_TYPES[base.kind];
    }
  }
}

function named(context: Context, name: Name): DeclaredType {
  const meaning = lookup(context, name, "type");
  return meaning.kind === "type" ? meaning : fail(context, name, `'${name.text}' is not a type`);
}

function asRange(context: Context, type: Type, span: Span): IntType {
  if (type.kind === "int" && type !== STRING) return type;
  return fail(context, span, `expected a range of integers or a scalar set, but found ${describeType(type)}`);
}

function limited(context: Context, type: Type, span: Span): Type {
  const { size, depth } = measure(type);
  if (depth > LIMITS.typeDepth)
    fail(context, span, `arrays and structs nest deeper than the limit of ${LIMITS.typeDepth}`);
  if (size > LIMITS.variableSize)
    failOnValue(context, span, `this holds ${size} values; the limit is ${LIMITS.variableSize}`);
  return type;
}

function withPrefix(context: Context, type: Type, prefix: Prefix, span: Span): Type {
  if (prefix === "const" || prefix === "meta") {
    if (isData(type) || (prefix === "const" && measure(type).clocks === 0)) return type;
  } else if (type.kind === "array") {
    return { ...type, element: withPrefix(context, type.element, prefix, span) };
  } else if (type.kind === (prefix === "hybrid" ? "clock" : "channel")) {
    return { ...type, [prefix]: true };
  }
  return fail(context, span, `'${prefix}' does not apply to ${describeType(type)}`);
}
