/** Sizes past which an input is refused, so that no file exhausts the stack or the memory. */
export const LIMITS = {
  fileBytes: 32 * 1024 * 1024,
  /** Of XML elements, expressions, statements, types and initialisers. A run of `&&` or of `||` counts as one level. */
  nesting: 500,
  callDepth: 200,
  /** Of the statements and expressions of a function, together with those of the functions that it calls. */
  nestingWithCalls: 1600,
  /** Parameters and variables of one function, or select variables of one edge. */
  locals: 30_000,
  /** Array dimensions and struct levels in one type. */
  typeDepth: 32,
  /** Integers, clocks and so on in one variable. */
  variableSize: 1_000_000,
  /** The same, over all variables, constants and results of calls. */
  modelSize: 8_000_000,
  processes: 20_000,
  clocks: 10_000,
  /** What a clock may start at. */
  clockConstant: 100_000_000,
  /** What one transition may add to a price. Two of them fit 32 bits, so a sum cannot wrap round unnoticed. */
  increment: 1_000_000_000,
  /** Expressions, statements, declared names, locations and edges, after instantiating templates and unrolling quantifiers. */
  nodes: 5_000_000,
  /** Spent on computing the constants of one model or query. */
  evaluationSteps: 20_000_000,
  /** Operators and predicates of an LTL formula, after unrolling quantifiers. */
  ltlSize: 10_000,
  /** The predicates in the braces of a game with partial observation. */
  observed: 1000,
  diagnostics: 500,
} as const;
