import { Cp0 } from '../../control/cp0-names.ts';
import { CP0, HAZARDS } from '../../layout.ts';
import { cp0Index, MFC0 } from '../../operations/system.ts';
import { COUNT_BASE_AT, COUNT_OPEN_AT, COUNT_PHASE_AT, COUNT_READ_AT } from '../runtime/layout.ts';
import { stateWord } from '../runtime/tally.ts';
import { i32, rarely, Type, type Value } from '../wasm/code.ts';
import { effect, type Emit, type Natives } from './native.ts';

/** The interpreter's first reading opens Count; see register-shortcuts.ts. */
function count(emit: Emit): Value {
  const steps = i32.shr(i32.add(emit.clock, i32.load(0, COUNT_PHASE_AT)), 1);
  const read = [i32.store(0, COUNT_READ_AT, i32.add(steps, i32.load(0, COUNT_BASE_AT))), i32.load(0, COUNT_READ_AT)];
  return rarely(i32.eqz(i32.load(0, COUNT_OPEN_AT)), emit.interpreted(), read, Type.I32);
}

function moveFrom(emit: Emit, index: Cp0): Value {
  if (index === Cp0.Count) return count(emit);
  if (emit.cpu.cp0.isWorkedOut(index)) return emit.interpreted();
  if (index === Cp0.Status) return stateWord(CP0 + index);
  return rarely(stateWord(HAZARDS), emit.interpreted(), stateWord(CP0 + index), Type.I32);
}

export const COPROCESSOR0: Natives = [
  [MFC0, effect((emit, instruction) => emit.result(emit.let(moveFrom(emit, cp0Index(instruction)))))],
];
