import { type Block, stepsOf } from './block-plan.ts';
import { setStateWord, stateWord } from './runtime/tally.ts';
import { type Code, type Local, set, type Value } from './wasm/code.ts';

/** About as many as the host has registers to spare. */
const MOST_RESIDENT = 7;
/** In a longer loop, saving registers at every site would cost more in compile time than it gains. */
const LONGEST_LOOP = 80;

/** The general registers that stay in locals all the way round an innermost loop. */
export interface Residents {
  readonly all: readonly number[];
  /** Those that the loop writes. The arena has old values for them until the loop is left. */
  readonly written: readonly number[];
}

/** Registers that carry a value from one block to the next come first. Undefined if the loop is too long. */
export function chooseResidents(blocks: readonly Block[]): Residents | undefined {
  const [incoming, written] = [new Set<number>(), new Set<number>()];
  let length = 0;
  for (const { body, branch, slot } of blocks) {
    const defined = new Set([0]);
    for (const planned of [...body, branch, slot]) {
      for (const { rs, rt, rd } of planned ? stepsOf(planned.instruction) : []) {
        for (const source of [rs, rt]) if (!defined.has(source)) incoming.add(source);
        defined.add(rd);
        written.add(rd);
        length++;
      }
    }
  }
  const all = [...incoming].sort((a, b) => Number(written.has(b)) - Number(written.has(a))).slice(0, MOST_RESIDENT);
  return length > LONGEST_LOOP ? undefined : { all, written: all.filter((register) => written.has(register)) };
}

/**
 * The general registers as one block sees them. Each is read into a local on first use. Outside a short loop it is
 * written back before the next site, which then has nothing to save.
 */
export class GprLocals {
  private readonly loaded: Set<number>;
  private readonly unsaved: Set<number>;

  constructor(
    private readonly localOf: (register: number) => Local,
    private readonly residents: Residents | undefined,
  ) {
    this.loaded = new Set(residents?.all);
    this.unsaved = new Set(residents?.written);
  }

  /** Makes a register's local hold its value. */
  load(register: number): Code {
    if (this.loaded.has(register)) return [];
    this.loaded.add(register);
    return set(this.localOf(register), stateWord(register));
  }

  write(register: number, value: Value): Code {
    this.loaded.add(register);
    this.unsaved.add(register);
    return set(this.localOf(register), value);
  }

  /** The interpreter has run an operation, and some write registers other than rd: WRPGPR, and SDBBP for the host. */
  reload(): Code {
    this.loaded.clear();
    for (const register of this.unsaved) if (!this.residents?.written.includes(register)) this.unsaved.delete(register);
    return (this.residents?.all ?? []).map((register) => this.load(register));
  }

  /** Comes before the test that leads to a site. */
  beforeSite(): Code {
    return this.residents ? [] : this.settle();
  }

  /** Brings the arena up to date, on a path that leaves or calls out. */
  save(): Code {
    return Array.from(this.unsaved, (register) => setStateWord(register, this.localOf(register)));
  }

  /** Saves all but the residents, for the end of the block. */
  settle(): Code {
    const passing = [...this.unsaved].filter((register) => !this.residents?.all.includes(register));
    for (const register of passing) this.unsaved.delete(register);
    return passing.map((register) => setStateWord(register, this.localOf(register)));
  }
}
