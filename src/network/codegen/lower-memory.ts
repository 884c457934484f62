import type { Type, Variable } from "../../language/checked.ts";
import { leafCount } from "../../language/leaves.ts";
import type { Span } from "../../language/source.ts";
import { someLeaf } from "../../language/types.ts";
import { isDiscrete, type Layout } from "../analysis/layout.ts";
import { declaredRange } from "../analysis/ranges.ts";
import type { Builder } from "./builder.ts";
import type { Register, Value } from "./form.ts";
import { binary, compare, constant, convert, int, isNonZero, leafAt, TRUE, valueTypeOf } from "./values.ts";

/** Where something lives: in a register of its own, or else at the address that the value is. */
export type Place = Value;

const MOST_UNROLLED = 8;

function isRegister(place: Place): place is Register & { type: "int" | "double" } {
  return place.type !== "address";
}

/** Lowers reads and writes. A cell whose address is a constant is a bit field; the rest is looked up at run time. */
export class Memory {
  private readonly code: Builder;
  private readonly layout: Layout;
  private readonly registers = new Map<Variable, Register>();

  constructor(code: Builder, layout: Layout) {
    this.code = code;
    this.layout = layout;
  }

  /** The register of a reference holds an address, so it is a place like any other. */
  placeOf(variable: Variable): Place {
    const address = this.layout.addressOf(variable);
    if (address !== undefined) return constant("address", address);
    const { storage, type } = variable;
    let register = this.registers.get(variable);
    if (storage === "reference") register ??= this.code.register("address");
    else register ??= this.code.register(valueTypeOf(type), declaredRange(type));
    this.registers.set(variable, register);
    return register;
  }

  /** A register for what arrives from outside: an argument, or a loop's count. `bind` moves it into the variable. */
  inletOf(variable: Variable): Register {
    const place = this.placeOf(variable);
    return place.kind === "register" ? place : this.code.register(valueTypeOf(variable.type));
  }

  /** Gives a scalar local a value that is known to be in range, or a reference its address. */
  bind(variable: Variable, value: Value): void {
    const place = this.placeOf(variable);
    if (place.kind === "register") this.code.set(place, value);
    else if (place.kind === "constant" && isDiscrete(variable.type)) this.storeField(place.value, value);
    else this.code.perform("storeReal", [place, value], variable.span);
  }

  /** The same place, whatever later steps change. */
  frozen(place: Place): Place {
    return isRegister(place) ? place : this.code.frozen(place);
  }

  read(place: Place, type: Type): Value {
    if (isRegister(place)) return place;
    return this.load(place, isDiscrete(type) ? "int" : "double");
  }

  load(address: Value, type: "int" | "double"): Value {
    if (type === "double" || address.kind !== "constant") return { kind: "load", type, address };
    const field = this.layout.cells[address.value];
    return field.bits === 0 ? int(field.min) : { kind: "loadField", type, field };
  }

  /** The value, after a fault unless it fits the type. The site names what is being set. */
  checked(given: Value, type: Type, site: Span): Value {
    if (type.kind !== "int") return given;
    const { min, max } = type;
    return this.code.within(given, type, site, (value) => ({ kind: "range", value, min, max }));
  }

  /** Checks and stores a scalar, and gives the value that was stored. */
  write(place: Place, type: Type, given: Value, site: Span): Value {
    const { code } = this;
    if (isRegister(place)) {
      code.set(place, this.checked(given, type, site));
      return place;
    }
    if (place.kind !== "constant" || !isDiscrete(type)) {
      const value = code.atom(given);
      code.perform(isDiscrete(type) ? "store" : "storeReal", [place, value], site);
      return value;
    }
    const address = place.value;
    const range = declaredRange(this.layout.cells[address].type);
    const value = code.atom(code.within(given, range, site, (value) => ({ kind: "cellRange", value, address })));
    this.storeField(address, value);
    return value;
  }

  /** Copies an array or struct. A small copy to a known place is unrolled. */
  copy(to: Value, from: Value, type: Type, site: Span): void {
    const { code } = this;
    const count = leafCount(type);
    const isSmall = to.kind === "constant" && count <= MOST_UNROLLED;
    const cells = isSmall ? this.layout.cells.slice(to.value, to.value + count) : [];
    if (!isSmall || !cells.every((cell) => isDiscrete(cell.type))) {
      code.perform("copy", [to, from, int(count)], site);
      return;
    }
    const source = code.atom(from);
    const { height } = code;
    cells.forEach(({ type }, leaf) => {
      const value = this.load(leafAt(source, leaf), "int");
      this.write(leafAt(to, leaf), type, type.kind === "bool" ? convert(isNonZero(value), "int") : value, site);
      code.height = height;
    });
  }

  /** Whether two arrays or structs of these types are equal. A small comparison of integers is unrolled. */
  equal(first: Value, second: Value, types: readonly [Type, Type], site: Span): Value {
    const { code } = this;
    const count = leafCount(types[0]);
    if (count > MOST_UNROLLED || types.some((type) => someLeaf(type, (leaf) => !isDiscrete(leaf))))
      return code.compute("truth", "equal", [first, second, int(count)], site);
    const [left, right] = [code.atom(first), code.atom(second)];
    let equal = TRUE;
    for (let leaf = 0; leaf < count; leaf++) {
      const isSame = compare("==", this.load(leafAt(left, leaf), "int"), this.load(leafAt(right, leaf), "int"));
      equal = leaf === 0 ? isSame : binary("&&", equal, isSame);
    }
    return equal;
  }

  private storeField(address: number, value: Value): void {
    const field = this.layout.cells[address];
    if (field.bits > 0) this.code.add({ kind: "storeField", field, value });
  }
}
