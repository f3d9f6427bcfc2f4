import type { Cpu } from '../../cpu.ts';
import type { Event } from '../../events.ts';
import type { Instruction, Operation } from '../../instruction.ts';
import type { Width } from '../runtime/interface.ts';
import type { Code, Local, Type, Value } from '../wasm/code.ts';

/** What an emitter writes one instruction's code with. */
export interface Emit {
  readonly cpu: Cpu;
  /** The instruction's address, and its branch's if it is in a delay slot. */
  readonly pc: number;
  readonly branchPc: number | undefined;
  /** The operands of Operation.run. Each is a constant or a local, so it can be used freely. */
  readonly a: Value;
  readonly b: Value;
  /** The clock at which the instruction issues, after any stall so far. */
  readonly clock: readonly Code[];
  gpr(register: number): Value;
  /** Appends a statement. */
  do(code: Code): void;
  /** Works out a value now, and keeps it until the end of the instruction. */
  let(value: Value, type?: Type): Local;
  /** Writes GPR[rd]. */
  result(value: Value): void;
  /** Leaves the instruction to the interpreter in a rare case. It must come before any change of state. */
  bailIf(condition: Value): void;
  /** Has the interpreter run the whole instruction, and gives GPR[rd]. It need not be evaluated. */
  interpreted(): readonly Code[];
  /** Stalls for some clocks, perhaps 0. It can bail, so it comes once: after `bailIf`, before any change of state. */
  stall(clocks: Value, cause: Event): void;
  /**
   * Does all of a load or store but move the data, and returns where in the arena that is to be done. The interpreter
   * may have run the whole instruction by then, so what follows must be harmless to repeat.
   */
  access(address: Value, width: Width, stored?: Value): Local;
}

/** How to translate an operation. Its `needs` are checked and its clock and interlocks are paid for already. */
export interface Native {
  /** A branch returns whether it is taken, and a jump to a register its target. The link is written for them. */
  readonly emit: (emit: Emit, instruction: Instruction) => Value | undefined;
  /** The number of times that `emit` calls `access`. */
  readonly accesses?: number;
}

export type Natives = readonly (readonly [Operation, Native])[];

/** For an operation that is not a branch. */
export const effect = (write: (emit: Emit, instruction: Instruction) => void, accesses = 0): Native => ({
  emit: (emit, instruction) => void write(emit, instruction),
  accesses,
});

/** For one that only works out GPR[rd]. */
export const pure = (value: (emit: Emit, instruction: Instruction) => Value): Native =>
  effect((emit, instruction) => emit.result(value(emit, instruction)));
