import type { Operation } from '../../instruction.ts';
import { COMPRESSED } from './compressed.ts';
import { COPROCESSOR0 } from './coprocessor0.ts';
import { DSP_ACCUMULATOR } from './dsp-accumulator.ts';
import { DSP_VECTOR } from './dsp-vector.ts';
import { FLOATING_POINT } from './floating-point.ts';
import { FPU_TRANSFER } from './fpu-transfer.ts';
import { INTEGER } from './integer.ts';
import { LOAD_STORE } from './load-store.ts';
import { MULTIPLY } from './multiply.ts';
import type { Native } from './native.ts';

/** The operations that become WebAssembly. Translated code calls the interpreter for any other. */
export const NATIVES: ReadonlyMap<Operation, Native> = new Map([
  ...INTEGER,
  ...LOAD_STORE,
  ...MULTIPLY,
  ...COMPRESSED,
  ...COPROCESSOR0,
  ...FPU_TRANSFER,
  ...FLOATING_POINT,
  ...DSP_VECTOR,
  ...DSP_ACCUMULATOR,
]);
