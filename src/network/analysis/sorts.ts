import type { Type } from "../../language/checked.ts";

/**
 * A class of the places between which integers are copied or compared for equality: variables, literals, bound variables
 * and the indices of arrays. Unless it is fixed, the code cannot tell its values apart except by naming them, so a
 * symmetry may rename them. This is the scalarset of Ip and Dill, inferred by unification.
 */
export class Sort {
  private parent: Sort | undefined;
  /** A value here is the parent's plus this, as `i + 1` stands for the same member as `i`. */
  private shift = 0;
  private isOpaque = true;

  get root(): Sort {
    const path: Sort[] = [];
    let root: Sort = this;
    for (; root.parent; root = root.parent) path.push(root);
    for (let at = path.length - 2; at >= 0; at--) {
      path[at].shift += path[at + 1].shift;
      path[at].parent = root;
    }
    return root;
  }

  /** What to add to a value of the root. */
  get offset(): number {
    return this.root === this ? 0 : this.shift;
  }

  get isFixed(): boolean {
    return !this.root.isOpaque;
  }

  fix(): void {
    this.root.isOpaque = false;
  }

  plus(shift: number): Sort {
    const sum = new Sort();
    sum.parent = this;
    sum.shift = shift;
    return sum;
  }

  unify(other: Sort): void {
    const shift = this.offset - other.offset;
    const [root, joined] = [this.root, other.root];
    if (this.isFixed || other.isFixed || (root === joined && shift !== 0)) {
      root.fix();
      joined.fix();
    } else if (root !== joined) {
      joined.parent = root;
      joined.shift = shift;
    }
  }
}

/** Of whatever is no integer, or is the result of arithmetic. */
export const FIXED = new Sort();
FIXED.fix();

/** The sorts of a value. An array has that of its index and then the shape of all its elements; a struct has its fields'. */
export interface Shape {
  readonly sort: Sort;
  readonly parts: readonly Shape[];
}

export const NUMBER: Shape = { sort: FIXED, parts: [] };

export function leaf(sort: Sort): Shape {
  return { sort, parts: NUMBER.parts };
}

export function newShape(type: Type): Shape {
  if (type.kind === "array") return { sort: new Sort(), parts: [newShape(type.element)] };
  if (type.kind === "struct") return { sort: FIXED, parts: type.fields.map((field) => newShape(field.type)) };
  return type.kind === "int" ? leaf(new Sort()) : NUMBER;
}

export function fix({ sort, parts }: Shape): void {
  sort.fix();
  parts.forEach(fix);
}

export function unify(first: Shape, second: Shape): void {
  if (first.parts.length !== second.parts.length) {
    fix(first);
    fix(second);
    return;
  }
  first.sort.unify(second.sort);
  for (let at = 0; at < first.parts.length; at++) unify(first.parts[at], second.parts[at]);
}
