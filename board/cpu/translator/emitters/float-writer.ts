import type { Latency } from '../../core-description.ts';
import { SPLITTER } from '../../fpu/arithmetic.ts';
import { CAUSE_SHIFT, Condition, ENABLES_SHIFT, Fcsr, FLAGS_SHIFT } from '../../fpu/fcsr.ts';
import { DOUBLE, type Format, SINGLE } from '../../fpu/formats.ts';
import { readyOf } from '../../fpu/fpu.ts';
import { unitOf } from '../../fpu/timing.ts';
import { FCSR, FPU_FREE } from '../../layout.ts';
import { setStateWord, stateWord } from '../runtime/tally.ts';
import {
  begin,
  br,
  brIf,
  brRarely,
  type Code,
  END,
  i32,
  type Label,
  type Local,
  rarely,
  set,
  type Value,
} from '../wasm/code.ts';
import { f32, f64, type Floats, lowWord, type Rounder } from '../wasm/float.ts';
import { awaitFpu, placesOf, setDeadline } from './fpu-transfer.ts';
import type { Emit } from './native.ts';

const INEXACT = (Condition.Inexact << CAUSE_SHIFT) | (Condition.Inexact << FLAGS_SHIFT);
/** With any of these set, even an ordinary result is rounded another way or may trap. */
const UNUSUAL_CONTROL = Fcsr.RM | (Condition.Inexact << ENABLES_SHIFT);

export const floatsOf = (format: Format): Floats => (format === SINGLE ? f32 : f64);

/** The top word of a positive number, shifted left over its sign. */
const magnitudeBits = (format: Format, value: number): number =>
  new Int32Array((format === SINGLE ? Float32Array : Float64Array).of(value).buffer)[format.size / 4 - 1] << 1;

/**
 * The twin of Fpu and Arithmetic for one instruction, in the usual case: rounding to nearest, and numbers that are 0
 * or of moderate size, so that Inexact is all that can be signalled. Anything else is left to the interpreter.
 */
export class FloatWriter {
  readonly fcsr: Local;
  private readonly floats: Floats;
  private readonly deadlines = [FPU_FREE];
  private readonly usual: Label = {};
  private readonly unusual: Label = {};
  private inexact: Local | undefined;

  /** `format` is the one that the arithmetic is done in. */
  constructor(
    private readonly emit: Emit,
    private readonly format: Format,
  ) {
    this.floats = floatsOf(format);
    this.fcsr = emit.let(stateWord(FCSR));
    emit.do([begin(this.usual), begin(this.unusual)]);
    emit.do(brRarely(this.unusual, i32.and(this.fcsr, UNUSUAL_CONTROL)));
  }

  keep(value: Value, format = this.format): Local {
    return this.emit.let(value, floatsOf(format).type);
  }

  source(register: number, size: number): number {
    const [place] = placesOf(this.emit, [register, size]);
    this.deadlines.push(readyOf(place));
    return place;
  }

  read(register: number, format = this.format): Local {
    const { load, nonZero } = floatsOf(format);
    const value = this.keep(load(0, 4 * this.source(register, format.size)), format);
    return this.moderate(value, nonZero(value), format);
  }

  add(x: Local, y: Local): Local {
    const { add, sub, nonZero } = this.floats;
    const sum = this.keep(add(x, y));
    this.inexactIf(() => nonZero(sub(sub(sum, x), y)));
    this.inexactIf(() => nonZero(sub(sub(sum, y), x)));
    return this.moderate(sum, nonZero(sum));
  }

  multiply(x: Local, y: Local): Local {
    const { mul, nonZero } = this.floats;
    const product = this.moderate(this.keep(mul(x, y)), i32.and(nonZero(x), nonZero(y)));
    this.inexactUnlessProduct(x, y, product);
    return product;
  }

  divide(x: Local, y: Local): Local {
    const { div, nonZero } = this.floats;
    const quotient = this.moderate(this.keep(div(x, y)), i32.or(nonZero(x), i32.eqz(nonZero(y))));
    this.inexactUnlessProduct(quotient, y, x);
    return quotient;
  }

  squareRoot(x: Local): Local {
    const root = this.moderate(this.keep(this.floats.sqrt(x)), this.floats.nonZero(x));
    this.inexactUnlessProduct(root, root, x);
    return root;
  }

  /** From a double. */
  convert(value: Value): Local {
    const wide = this.keep(value, DOUBLE);
    const converted = this.moderate(this.keep(this.floats.narrow(wide)), f64.nonZero(wide));
    if (this.format === SINGLE) this.inexactIf(() => f64.nonZero(f64.sub(f32.widen(converted), wide)));
    return converted;
  }

  toWord(x: Local, rounder: Rounder): Value {
    const { format, floats } = this;
    const whole = this.keep(floats[rounder](x));
    this.emit.do(brRarely(this.unusual, i32.geu(i32.shl(floats.top(whole), 1), magnitudeBits(format, 2 ** 31))));
    this.inexactIf(() => floats.nonZero(floats.sub(whole, x)));
    return floats.toI32(whole);
  }

  /** `store` writes the result at an address in the arena. */
  deliver(register: number, size: number, [latency, repeat]: Latency, store: (at: number) => Code): void {
    const { emit } = this;
    const [place] = placesOf(emit, [register, size]);
    this.deadlines.push(unitOf(repeat));
    this.conclude(this.fcsr);
    emit.do([store(4 * place), setDeadline(emit, readyOf(place), latency)]);
    if (repeat > 1) emit.do(setDeadline(emit, unitOf(repeat), repeat));
  }

  /** Bails or stalls as need be, then sets FCSR to `fcsr` with this instruction's Cause and Flags. */
  conclude(fcsr: Value): void {
    const { emit } = this;
    emit.do([br(this.usual), END]);
    emit.bailIf(1);
    emit.do(END);
    awaitFpu(emit, this.deadlines);
    emit.do(setStateWord(FCSR, i32.or(i32.and(fcsr, ~Fcsr.Cause), i32.and(i32.sub(0, this.inexact ?? 0), INEXACT))));
  }

  /** Most results are inexact by the first test, so the code of a later one is skipped. */
  private inexactIf(test: () => Value): void {
    const { emit, inexact } = this;
    const known = {};
    if (!inexact) return void (this.inexact = emit.let(test()));
    emit.do([begin(known), brIf(known, inexact)]);
    emit.do([set(inexact, test()), END]);
  }

  /** A value that is not of moderate size will do only as a true 0: when `notZero` is false. */
  private moderate(value: Local, notZero: Value, format = this.format): Local {
    const [low, high] = [format.low, format.high].map((bound) => magnitudeBits(format, bound));
    const outside = i32.geu(i32.sub(i32.shl(floatsOf(format).top(value), 1), low), high - low);
    this.emit.do(rarely(outside, brRarely(this.unusual, notZero)));
    return value;
  }

  /** The product of two singles is exact as a double. */
  private inexactUnlessProduct(x: Local, y: Local, result: Local): void {
    const { sub, mul, nonZero } = f64;
    if (this.format === SINGLE)
      return this.inexactIf(() => nonZero(sub(mul(f32.widen(x), f32.widen(y)), f32.widen(result))));
    // Two significands with any of their lowest 26 bits set make a product too long to fit.
    const isLong = (value: Local): Value => i32.ne(i32.shl(lowWord(value), 6), 0);
    this.inexactIf(() => i32.and(isLong(x), isLong(y)));
    this.inexactIf(() => nonZero(this.productError(x, y, result)));
  }

  private productError(x: Local, y: Local, result: Local): Value {
    const { add, sub, mul } = f64;
    const [[xHigh, xLow], [yHigh, yLow]] = [x, y].map((value) => {
      const scaled = this.keep(mul(value, SPLITTER));
      const high = this.keep(sub(scaled, sub(scaled, value)));
      return [high, this.keep(sub(value, high))];
    });
    const terms = [mul(xHigh, yLow), mul(xLow, yHigh), mul(xLow, yLow)];
    return terms.reduce((sum, term) => add(sum, term), sub(mul(xHigh, yHigh), result));
  }
}
