import type { Cpu } from '../../cpu.ts';
import type { Event } from '../../events.ts';
import { BUS_FREE } from '../../layout.ts';
import {
  brRarely,
  type Code,
  type Expression,
  i32,
  type Label,
  type Local,
  max,
  set,
  Type,
  type Value,
} from '../wasm/code.ts';
import type { Locals } from '../wasm/module.ts';
import { prepaidAt } from './interface.ts';
import { Page, PAGE_BITS, PAGE_COUNT, PAGE_RECORD } from './layout.ts';
import { clockFrom, countEvent, lessClocks, overdrawn, stateWord } from './tally.ts';

/** The offset of an address's record in a table of `count` records of `size` bytes, each for 2^`bits` addresses. */
export function recordOffset(address: Value, bits: number, count: number, size: number): Expression {
  const shift = bits - Math.log2(size);
  return i32.and(shift < 0 ? i32.shl(address, -shift) : i32.shru(address, shift), (count - 1) * size);
}

/**
 * What the memory helpers have in common. Each is a twin of part of board/cpu/memory/ for the usual cases. It works
 * out an access first and changes state only when nothing can make it refuse, so the interpreter can start afresh.
 */
export class Helper {
  readonly site: Local;
  readonly tally: Local;
  readonly refuse: Label = {};
  readonly page: Local;
  /** The clock when the helper was called, the clock so far, and when the bus will be free. */
  readonly start: Local;
  readonly clock: Local;
  readonly busFree: Local;
  private readonly rest: Local;

  constructor(
    readonly cpu: Cpu,
    private readonly pagesAt: number,
    readonly locals: Locals,
    /** As HELPERS lists them. */
    readonly operands = locals.parameters,
  ) {
    [this.site, this.tally] = operands.slice(-2);
    [this.page, this.start, this.clock, this.busFree] = this.words(4);
    this.rest = this.locals.add(Type.I64);
  }

  words(count: number): Local[] {
    return Array.from({ length: count }, () => this.locals.add(Type.I32));
  }

  refuseIf(condition: Value): Code {
    return brRarely(this.refuse, condition);
  }

  /** Refuses unless the page is known and allows the access, and the `alignment` bits of the address are 0. */
  findPage(address: Local, permission: Page, alignment: Value = 0): Code {
    return [
      set(this.page, recordOffset(address, PAGE_BITS, PAGE_COUNT, PAGE_RECORD)),
      this.refuseIf(i32.ne(this.pageField(permission), i32.and(address, i32.or(-1 << PAGE_BITS, alignment)))),
    ];
  }

  pageField(field: Page, load = i32.load): Expression {
    return load(this.page, this.pagesAt + field);
  }

  startClock(): Code {
    return [set(this.start, clockFrom(this.tally, prepaidAt(this.site))), set(this.clock, this.start)];
  }

  awaitBus(): Code {
    return set(this.clock, max(this.clock, stateWord(BUS_FREE)));
  }

  /** Pays for the clocks that have passed, or refuses if the rest of the block would then pass the next event. */
  payStall(cause: Event, refuse = this.refuse): Code {
    const stall = i32.sub(this.clock, this.start);
    return [
      set(this.rest, lessClocks(this.tally, stall)),
      brRarely(refuse, overdrawn(this.rest)),
      set(this.tally, this.rest),
      this.cpu.counters.keeps(cause) ? countEvent(cause, stall) : [],
    ];
  }
}
