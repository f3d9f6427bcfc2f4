import { Cp0 } from '../../control/cp0-names.ts';
import type { Cpu } from '../../cpu.ts';
import { Fields, type Instruction, Needs } from '../../instruction.ts';
import { CLOCK, LIMIT, PC, REGISTER_SETS, SLOT } from '../../layout.ts';
import { Access, Cca } from '../../memory/mmu.ts';
import { cp0Index, DI, EI, ERET, MFC0, MTC0, readsCount, SDBBP } from '../../operations/system.ts';

/** A load or store of memory. */
export interface Touch {
  /** Where the bytes are in the arena. */
  readonly at: number;
  readonly size: number;
  readonly isStore: boolean;
  readonly value: number;
  /** Whether a store goes to a second place too. */
  readonly through: boolean;
}

/** A reading of time goes up by `hz` a second, and wraps after `top`. */
interface Ramp {
  readonly hz: number;
  readonly top: number;
}

/** An instruction as it ran, or a fetch that failed. */
export interface Step {
  readonly pc: number;
  readonly instruction: Instruction | undefined;
  readonly faulted: boolean;
  readonly a: number;
  readonly b: number;
  readonly result: number;
  readonly touches: readonly Touch[];
  /** Set if the result is a reading of time. */
  readonly ramp: Ramp | undefined;
}

/** One time round a loop, and the state after it. */
export interface Lap {
  readonly steps: readonly Step[];
  readonly words: Int32Array;
  readonly events: Float64Array;
}

const LONGEST_LAP = 100;

/** Whether all that an instruction changes is in the core's words or in memory. */
function isContained(instruction: Instruction): boolean {
  const { operation, needs } = instruction;
  if (operation === MTC0) return cp0Index(instruction) === Cp0.Status;
  return needs & Needs.Cp0 ? [MFC0, DI, EI, ERET].includes(operation) : operation !== SDBBP;
}

const NO_FIELDS = new Fields();
const NO_TOUCHES: readonly Touch[] = [];

/** Runs laps on the interpreter and notes what they do. It is used after every event, so it reuses its buffers. */
export class LapRecorder {
  private readonly state: Int32Array;
  private readonly copies: readonly Pick<Lap, 'words' | 'events'>[];
  private readonly registers = new Int32Array(32);
  // What the present instruction has done.
  private touches = NO_TOUCHES;
  private ramp: Ramp | undefined;
  private noticed = false;

  constructor(private readonly cpu: Cpu) {
    this.state = cpu.words.subarray(0, REGISTER_SETS + 8 * 32);
    this.copies = [0, 1, 2].map(() => ({ words: this.state.slice(), events: cpu.events.slice() }));
  }

  /**
   * Interprets lap 0, 1 or 2, until the PC comes round again. It gives up at the next event, at anything that a device
   * would notice, and on straying from the `previous` lap. What it has run stays run.
   */
  run(number: number, previous?: Lap): Lap | undefined {
    const { cpu } = this;
    const { words } = cpu;
    const start = words[PC];
    const steps: Step[] = [];
    this.registers.set(cpu.gpr);
    this.noticed = false;
    cpu.data.onAccess = this.onAccess;
    do {
      const strays = previous !== undefined && previous.steps[steps.length]?.pc !== words[PC];
      if (strays || words[CLOCK] >= words[LIMIT] || steps.length === LONGEST_LAP) this.noticed = true;
      else steps.push(this.step());
    } while (!this.noticed && (words[PC] !== start || words[SLOT]));
    cpu.data.onAccess = undefined;
    if (this.noticed || steps.length !== (previous?.steps ?? steps).length) return undefined;
    const copy = this.copies[number];
    copy.words.set(this.state);
    copy.events.set(cpu.events);
    return { steps, words: copy.words, events: copy.events };
  }

  private step(): Step {
    const { cpu, registers } = this;
    const { pc } = cpu;
    this.touches = NO_TOUCHES;
    this.ramp = undefined;
    const instruction = cpu.interpreter.step();
    const { faulted } = cpu;
    const { rs, rt, rd, literal } = instruction ?? NO_FIELDS;
    if (instruction && readsCount(instruction) && cpu.timer.running)
      this.ramp = { hz: cpu.clock.hz / 2, top: Infinity };
    // A handler counts its failures until it is found to be stuck.
    if (faulted ? !cpu.exceptions.current?.unhandled : !instruction || !isContained(instruction)) this.noticed = true;
    const { touches, ramp } = this;
    const [a, b, result] = [registers[rs], registers[rt] | literal, cpu.words[rd]];
    if (cpu.diverted || instruction?.operation.steps) registers.set(cpu.gpr);
    else registers[rd] = result;
    return { pc, instruction, faulted, a, b, result, touches, ramp };
  }

  private readonly onAccess = (address: number, size: number, isStore: boolean, value: number): void => {
    const { data, mmu, bus, caches } = this.cpu;
    const at = data.locate(address);
    if (at >= 0) {
      const through = caches !== undefined && mmu.cca !== Cca.WriteBack && mmu.cca !== Cca.Uncached;
      this.touches = [...this.touches, { at, size, isStore, value, through }];
      return;
    }
    const spec = bus.registerAt(mmu.lookUp(address, Access.Load))?.spec;
    const varies = spec?.varies?.();
    if (isStore || !spec || (spec.afterRead && !spec.pollable) || varies === 'irregular') this.noticed = true;
    else if (varies && address & 3) this.noticed = true;
    else this.ramp = varies && { hz: varies.clock.hz, top: Math.min(varies.top, 2 ** (8 * size) - 1) };
  };
}
