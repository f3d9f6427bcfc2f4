import { Cp0, Status } from '../../control/cp0-names.ts';
import { Event } from '../../events.ts';
import { conditionBit } from '../../fpu/fcsr.ts';
import { readyOf } from '../../fpu/fpu.ts';
import { LOAD_LATENCY, MOVE_TO_LATENCY } from '../../fpu/timing.ts';
import { CP0, FCSR, FPU_CONDITION_READY } from '../../layout.ts';
import * as transfer from '../../operations/fpu-transfer.ts';
import { Width } from '../runtime/interface.ts';
import { setStateWord, stateWord } from '../runtime/tally.ts';
import { begin, br, brIf, type Code, END, i32, i64, max, select, type Value } from '../wasm/code.ts';
import { effect, type Emit, type Native, type Natives } from './native.ts';

/** The blocks that have checked Status.FR. A change to it ends the block. */
const checkedFr = new WeakSet<Emit>();

/** The places of some registers. Those of odd ones hold only while Status.FR is as it is now. */
export function placesOf(emit: Emit, ...operands: (readonly [register: number, size: number])[]): number[] {
  const { cp0, fpu } = emit.cpu;
  if (operands.some(([register]) => register & 1) && !checkedFr.has(emit)) {
    checkedFr.add(emit);
    emit.bailIf(i32.ne(i32.and(stateWord(CP0 + Cp0.Status), Status.FR), cp0.get(Cp0.Status) & Status.FR));
  }
  return operands.map(([register, size]) => fpu.place(register, size));
}

/** Stalls until the latest of some deadlines. With a branch, the host need not wait for them when they have passed. */
export function awaitFpu(emit: Emit, deadlines: readonly number[]): void {
  const [ready, late] = [{}, {}];
  const clock = emit.let(emit.clock);
  const clocks = [...new Set(deadlines)].map(stateWord);
  emit.do([begin(ready), begin(late), clocks.map((each) => brIf(late, i32.gt(each, clock))), br(ready), END]);
  emit.stall(
    i32.sub(
      clocks.reduce((latest, each) => emit.let(max(latest, each))),
      clock,
    ),
    Event.FpuStall,
  );
  emit.do(END);
}

/** In one store, because the host is slow to load what has just been stored in halves. */
export const setDoubleword = (place: number, low: Value, high: Value): Code =>
  i64.store(0, 4 * place, i64.or(i64.extendu(low), i64.shl(i64.extendu(high), 32)));

const setWord = (place: number, word: number, value: Value): Code =>
  word ? setDoubleword(place, stateWord(place), value) : setStateWord(place, value);

export const setDeadline = (emit: Emit, deadline: number, clocks: number): Code =>
  setStateWord(deadline, i32.add(emit.clock, clocks));

export const conditionIs = (cc: number, wanted: boolean): Value =>
  (wanted ? i32.ne : i32.eq)(i32.and(stateWord(FCSR), conditionBit(cc)), 0);

const wordTransfer = ({ isStore, size, word, mask }: transfer.WordTransfer): Native =>
  effect((emit, { fd, fs, offset }) => {
    const [place] = placesOf(emit, [isStore ? fs : fd, size]);
    const start = emit.let(i32.and(i32.add(i32.add(emit.a, emit.b), offset), mask));
    const address = i32.add(start, 4 * word);
    if (size === 8 && word === 0) emit.bailIf(i32.and(start, 7));
    if (isStore) {
      if (word === 0) awaitFpu(emit, [readyOf(place)]);
      const stored = emit.let(stateWord(place + word));
      emit.do(i32.store(emit.access(address, Width.Word, stored), 0, stored));
    } else {
      emit.do(setWord(place, word, i32.load(emit.access(address, Width.Word))));
      emit.do(setDeadline(emit, readyOf(place), emit.cpu.dataWait + LOAD_LATENCY));
    }
  }, 1);

const toGpr = (size: number): Native =>
  effect((emit, { fs }) => {
    const [place] = placesOf(emit, [fs, size]);
    awaitFpu(emit, [readyOf(place)]);
    emit.result(stateWord(place + size / 4 - 1));
  });

const toFpr = (size: number): Native =>
  effect((emit, { fd }) => {
    const [place] = placesOf(emit, [fd, size]);
    emit.do([setWord(place, size / 4 - 1, emit.b), setDeadline(emit, readyOf(place), MOVE_TO_LATENCY)]);
  });

function awaitCondition(emit: Emit, cc: number, wanted: boolean): Value {
  awaitFpu(emit, [FPU_CONDITION_READY]);
  return conditionIs(cc, wanted);
}

const moveOn = (wanted: boolean): Native =>
  effect((emit, { rd, cc }) => emit.result(select(awaitCondition(emit, cc, wanted), emit.a, emit.gpr(rd))));

export const FPU_TRANSFER: Natives = [
  ...transfer.WORD_TRANSFERS.map((operation) => [operation, wordTransfer(operation)] as const),
  [transfer.MFC1, toGpr(4)],
  [transfer.MFHC1, toGpr(8)],
  [transfer.MTC1, toFpr(4)],
  [transfer.MTHC1, toFpr(8)],
  [transfer.MOVF, moveOn(false)],
  [transfer.MOVT, moveOn(true)],
  [transfer.BC1F, { emit: (emit, { cc }) => awaitCondition(emit, cc, false) }],
  [transfer.BC1T, { emit: (emit, { cc }) => awaitCondition(emit, cc, true) }],
];
