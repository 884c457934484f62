/** The functions of C's math library that JavaScript lacks, or defines differently. */

const LEAST_NORMAL = 2 ** -1022;
const bytes = new DataView(new ArrayBuffer(8));

export function isNegative(x: number): boolean {
  return x < 0 || Object.is(x, -0);
}

export function isNormal(x: number): boolean {
  return Number.isFinite(x) && Math.abs(x) >= LEAST_NORMAL;
}

/** Numbered as in the GNU C library: not a number, infinite, zero, subnormal, normal. */
export function fpclassify(x: number): number {
  if (!Number.isFinite(x)) return Number.isNaN(x) ? 0 : 1;
  return x === 0 ? 2 : isNormal(x) ? 4 : 3;
}

export function pow(x: number, y: number): number {
  return x === 1 || (x === -1 && Math.abs(y) === Infinity) ? 1 : x ** y;
}

/** Read from the bits, since `log2` rounds up just below a power of two. */
export function logb(x: number): number {
  if (x === 0) return -Infinity;
  if (!Number.isFinite(x)) return Math.abs(x);
  if (!isNormal(x)) return logb(x * 2 ** 64) - 64;
  bytes.setFloat64(0, x);
  return ((bytes.getUint16(0) >> 4) & 0x7ff) - 1023;
}

/** In three steps, since the power alone may be out of range where the product is not. */
export function ldexp(x: number, exponent: number): number {
  const whole = Math.max(-3000, Math.min(3000, Math.trunc(exponent)));
  const third = Math.trunc(whole / 3);
  return x * 2 ** third * 2 ** third * 2 ** (whole - 2 * third);
}

export function nextafter(from: number, to: number): number {
  if (Number.isNaN(from) || Number.isNaN(to)) return NaN;
  if (from === to) return to;
  if (from === 0) return Math.sign(to) * Number.MIN_VALUE;
  bytes.setFloat64(0, from);
  bytes.setBigInt64(0, bytes.getBigInt64(0) + (from < to === from > 0 ? 1n : -1n));
  return bytes.getFloat64(0);
}

/** A finite double as a whole number, and the power of two that scales it. */
function decompose(x: number): [bigint, number] {
  const exponent = x === 0 ? 0 : logb(x) - 52;
  return [BigInt(ldexp(x, -exponent)), exponent];
}

/** `x * y + z`, rounded once. */
export function fma(x: number, y: number, z: number): number {
  if (!Number.isFinite(x) || !Number.isFinite(y) || x === 0 || y === 0) return x * y + z;
  if (!Number.isFinite(z)) return z;
  const [[a, i], [b, j], [c, k]] = [x, y, z].map(decompose);
  const exponent = Math.min(i + j, k);
  const sum = ((a * b) << BigInt(i + j - exponent)) + (c << BigInt(k - exponent));
  // The leading bits round as the whole does, if the last of them says whether any others were set.
  const dropped = Math.max(0, sum.toString(2).length - 64);
  const leading = sum >> BigInt(dropped);
  return ldexp(Number(leading << BigInt(dropped) === sum ? leading : leading | 1n), exponent + dropped);
}

/** Below this a series converges quickly, and from it on a continued fraction does. */
const ERF_SERIES_END = 1;

export function erf(x: number): number {
  if (!(Math.abs(x) < ERF_SERIES_END)) return Math.sign(x) * (1 - erfc(Math.abs(x)));
  let series = 1;
  for (let n = 24; n > 0; n--) series = 1 + (series * 2 * x * x) / (2 * n + 1);
  return (2 / Math.sqrt(Math.PI)) * x * Math.exp(-x * x) * series;
}

export function erfc(x: number): number {
  if (Math.abs(x) < ERF_SERIES_END) return 1 - erf(x);
  if (x < 0) return 2 - erfc(-x);
  let fraction = x;
  for (let n = 200; n > 0; n--) fraction = x + n / 2 / fraction;
  return Math.exp(-x * x) / Math.sqrt(Math.PI) / fraction;
}

/** Stirling's series has the precision of a double from here on. Its coefficients are B(2n) / (2n (2n - 1)). */
const STIRLING_START = 12;
const STIRLING = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360, 1 / 156];
const GAMMA_OVERFLOW = 172;

function stirlingSeries(x: number): number {
  return STIRLING.reduceRight((sum, coefficient) => coefficient + sum / (x * x), 0) / x;
}

function sinOfPiTimes(x: number): number {
  const nearest = Math.round(x);
  return (nearest % 2 === 0 ? 1 : -1) * Math.sin(Math.PI * (x - nearest));
}

export function tgamma(x: number): number {
  if (x === 0) return 1 / x;
  if (x < 0) return Number.isInteger(x) ? NaN : Math.PI / (sinOfPiTimes(x) * tgamma(1 - x));
  if (x >= GAMMA_OVERFLOW) return Infinity;
  if (Number.isInteger(x)) return x === 1 ? 1 : (x - 1) * tgamma(x - 1);
  if (x < STIRLING_START) return tgamma(x + 1) / x;
  const halfPower = x ** (x / 2 - 0.25);
  return Math.sqrt(2 * Math.PI) * Math.exp(-x) * halfPower * halfPower * Math.exp(stirlingSeries(x));
}

export function lgamma(x: number): number {
  if (Math.abs(x) === Infinity || (x <= 0 && Number.isInteger(x))) return Infinity;
  if (x < 0) return Math.log(Math.PI / Math.abs(sinOfPiTimes(x))) - lgamma(1 - x);
  if (x < STIRLING_START) return Math.log(tgamma(x));
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + stirlingSeries(x);
}
