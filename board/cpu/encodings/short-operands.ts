import type { Operand } from './table.ts';

/** A register operand that can name only some registers. */
export const oneOf = (registers: readonly number[], ...into: Operand['into']): Operand => ({
  width: Math.log2(registers.length),
  style: 'gpr',
  into,
  decode: (raw) => registers[raw],
});

/** The offset of a load or store, in units of its size. */
export const offset = (width: number, shift: number): Operand => ({ width, style: 'decimal', into: ['offset'], shift });

/** s0, s1, v0, v1 and a0 to a3. */
const EIGHT = [16, 17, 2, 3, 4, 5, 6, 7];

/** The three-bit register fields that both compressed sets have. `rsd3` is read and then written. */
export const SHORT_REGISTERS = {
  rd3: oneOf(EIGHT, 'rd'),
  rs3: oneOf(EIGHT, 'rs'),
  rt3: oneOf(EIGHT, 'rt'),
  rsd3: oneOf(EIGHT, 'rs', 'rd'),
};
