import * as memory from '../../operations/load-store.ts';
import { Width } from '../runtime/interface.ts';
import { type Code, i32, type Local, type Value } from '../wasm/code.ts';
import { effect, type Emit, type Native, type Natives } from './native.ts';

const load = (width: Width, read: (place: Value) => Value): Native =>
  effect((emit, { offset }) => emit.result(read(emit.access(i32.add(emit.a, offset), width))), 1);

const store = (width: Width, write: (place: Value, offset: number, value: Value) => Code): Native =>
  effect((emit, { offset }) => emit.do(write(emit.access(i32.add(emit.a, offset), width, emit.b), 0, emit.b)), 1);

type Shift = (value: Value, bits: Value) => Value;

/** `shift` moves `from` into place, and `into` keeps the bytes that it leaves empty. */
const merge = (shift: Shift, from: Value, into: Value, bits: Value): Value =>
  i32.or(shift(from, bits), i32.and(into, i32.xor(shift(-1, bits), -1)));

/** The place of the word around an address, and the bits by which LWL and SWL, or LWR and SWR, shift. */
function partOfWord(emit: Emit, offset: number, left: boolean, stored?: Value): [word: Local, bits: Value] {
  const address = emit.let(i32.add(emit.a, offset));
  const word = emit.access(i32.and(address, ~3), Width.Part, stored);
  return [word, i32.shl(left ? i32.xor(address, 3) : address, 3)];
}

const loadPart = (left: boolean): Native =>
  effect((emit, { offset, rd }) => {
    const old = emit.gpr(rd);
    const [word, bits] = partOfWord(emit, offset, left);
    emit.result(merge(left ? i32.shl : i32.shru, i32.load(word), old, bits));
  }, 1);

const storePart = (left: boolean): Native =>
  effect((emit, { offset }) => {
    const [word, bits] = partOfWord(emit, offset, left, emit.b);
    emit.do(i32.store(word, 0, merge(left ? i32.shru : i32.shl, emit.b, i32.load(word), bits)));
  }, 1);

export const LOAD_STORE: Natives = [
  [memory.LB, load(Width.Byte, i32.load8)],
  [memory.LBU, load(Width.Byte, i32.load8u)],
  [memory.LH, load(Width.Half, i32.load16)],
  [memory.LHU, load(Width.Half, i32.load16u)],
  [memory.LW, load(Width.Word, i32.load)],
  [memory.LWL, loadPart(true)],
  [memory.LWR, loadPart(false)],
  [memory.SB, store(Width.Byte, i32.store8)],
  [memory.SH, store(Width.Half, i32.store16)],
  [memory.SW, store(Width.Word, i32.store)],
  [memory.SWL, storePart(true)],
  [memory.SWR, storePart(false)],
];
