/** A controller in C99. Text from the model appears only in string literals. */
import type { Table } from "../table.ts";
import { TABLE_NOTES, tablesOf } from "./tables.ts";

const INTERFACE = `
typedef enum { ZS_NO_RULE, ZS_MOVE, ZS_WAIT } zs_kind;

/* After a wait, or when the environment moves, ask again. A delay of 0 means that time has stopped. */
typedef struct {
  zs_kind kind;
  int32_t move; /* A position in zs_moves. */
  double delay; /* HUGE_VAL for no limit. */
} zs_decision;

/*
 * The arguments are in the order of zs_processes, zs_variables and zs_clocks, and a location is its position in
 * zs_locations. Clocks and delays are in ticks, of which \`unit\` make one time unit of the model.
 */
zs_decision zs_decide(const int32_t *locations, const int32_t *variables, const double *clocks, double unit);

/* Each list ends in a null pointer. */
extern const char *const zs_formula, *const zs_processes[], *const zs_variables[], *const zs_clocks[], *const zs_moves[];
extern const char *const *const zs_locations[];

#ifndef ZS_DECLARATIONS_ONLY
`;

const LOOKUP = `
typedef struct {
  double from, to;
  int from_open, to_open;
} zs_span;

static int32_t zs_find_plan(const int32_t *locations, const int32_t *variables) {
  enum { CELLS = ZS_PROCESSES + ZS_VARIABLES };
  size_t low = 0, high = ZS_STATES;
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    const int32_t *row = zs_states + middle * (CELLS + 2);
    int32_t value = 0;
    int cell;
    for (cell = 0; cell < CELLS; cell++) {
      value = cell < ZS_PROCESSES ? locations[cell] : variables[cell - ZS_PROCESSES];
      if (zs_reads[row[CELLS] + cell] && value != row[cell]) break;
    }
    if (cell == CELLS) return row[CELLS + 1];
    if (value < row[cell]) high = middle;
    else low = middle + 1;
  }
  return -1;
}

/* The delays after which the clocks are in a zone; 0 if there are none. */
static int zs_span_of(const int32_t *zone, const double *clocks, double unit, zs_span *span) {
  *span = (zs_span){0, HUGE_VAL, 0, 1};
  for (const int32_t *at = zone + 1; at <= zone + zone[0]; at += 3) {
    int32_t i = at[0], j = at[1];
    int is_open = at[2] % 2 == 0;
    double slack = (at[2] - !is_open) / 2 * unit - ((i ? clocks[i - 1] : 0) - (j ? clocks[j - 1] : 0));
    if (i && j) {
      if (slack < 0 || (slack == 0 && is_open)) return 0;
    } else if (i) {
      if (slack < span->to || (slack == span->to && is_open)) span->to = slack, span->to_open = is_open;
    } else if (-slack > span->from || (-slack == span->from && is_open)) {
      span->from = 0 - slack, span->from_open = is_open;
    }
  }
  return span->from < span->to || (span->from == span->to && !span->from_open && !span->to_open);
}

/* The first wait, or move, whose span carries on from the end of a delay. */
static const int32_t *zs_following(const int32_t *plan, const double *clocks, double unit, int waits, double end,
                                   int is_included, zs_span *span) {
  for (const int32_t *rule = plan + 2; rule < plan + 2 + plan[1]; rule += 2) {
    if ((rule[0] < 0) != waits || !zs_span_of(zs_code + rule[1], clocks, unit, span)) continue;
    if (span->from > end || (span->from == end && span->from_open && !is_included)) continue;
    if (span->to > end || (span->to == end && !span->to_open && !is_included)) return rule;
  }
  return NULL;
}

zs_decision zs_decide(const int32_t *locations, const int32_t *variables, const double *clocks, double unit) {
  int32_t start = zs_find_plan(locations, variables);
  if (start < 0) return (zs_decision){ZS_NO_RULE, -1, 0};
  const int32_t *plan = zs_code + start;
  zs_span span;
  double end = 0;
  int is_included = 0;
  const int32_t *next = zs_following(plan, clocks, unit, 0, end, is_included, &span);
  if (next) return (zs_decision){ZS_MOVE, next[0], 0};
  while (zs_following(plan, clocks, unit, 1, end, is_included, &span)) end = span.to, is_included = !span.to_open;
  if (end == 0 && !is_included) return (zs_decision){ZS_NO_RULE, -1, 0};
  if (plan[0]) return (zs_decision){ZS_WAIT, -1, 0};
  next = zs_following(plan, clocks, unit, 0, end, is_included, &span);
  if (next && is_included) end += (span.to - end < unit ? span.to - end : unit) / 2;
  else if (!next && !is_included) end /= 2;
  return (zs_decision){ZS_WAIT, -1, end};
}

#endif
`;

/** Octal escapes have a fixed length, and leave no trigraph or quote. */
function literal(text: string): string {
  const bytes = Array.from(new TextEncoder().encode(text), (byte) => {
    const character = String.fromCharCode(byte);
    return /[ -~]/.test(character) && !/["?\\]/.test(character) ? character : `\\${byte.toString(8).padStart(3, "0")}`;
  });
  return `"${bytes.join("")}"`;
}

function strings(texts: readonly string[]): string {
  return `{${[...texts.map(literal), "NULL"].join(", ")}}`;
}

export function* writeC(table: Table): Iterable<string> {
  const { names, counts, numbers } = tablesOf(table);
  const { processes } = table.model;
  yield `/* A strategy for the ${table.player}, generated by Zonesmith. With ZS_DECLARATIONS_ONLY it is its own header. */\n`;
  yield "#include <math.h>\n#include <stddef.h>\n#include <stdint.h>\n\n";
  for (const [name, count] of Object.entries(counts)) yield `#define ZS_${name.toUpperCase()} ${count}\n`;
  yield `${INTERFACE}\nconst char *const zs_formula = ${literal(table.formula)};\n`;
  for (const [name, texts] of Object.entries(names))
    yield `const char *const zs_${name.toLowerCase()}[] = ${strings(texts)};\n`;
  const locations = processes.map(
    (process) => `  (const char *const[])${strings(process.locations.map(({ name }) => name))},\n`,
  );
  yield `const char *const *const zs_locations[] = {\n${locations.join("")}  NULL};\n`;
  for (const [name, note] of Object.entries(TABLE_NOTES)) {
    yield `\n/* ${note} */\nstatic const int32_t zs_${name.toLowerCase()}[] = {\n`;
    yield* numbers[name as keyof typeof numbers];
    // C has no empty arrays.
    yield "0};\n";
  }
  yield LOOKUP;
}
