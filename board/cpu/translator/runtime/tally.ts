import type { Event } from '../../events.ts';
import { EVENTS_AT } from '../../layout.ts';
import { type Code, f64, i32, i64, type Local, type Value } from '../wasm/code.ts';
import { END_AT, ONE_AT } from './layout.ts';

/*
 * Translated code keeps three counts in one 64-bit local, so that a block pays for all its instructions with one add
 * and learns from the sign whether it may run:
 *
 *   bits 63:40   the budget: clocks left before the next event
 *   bits 39:20   instructions
 *   bits 19:0    loads and stores
 */
const BUDGET_SHIFT = 40;
const COUNT_BITS = 20;
/** The longest run, so that no count can carry into the next. */
export const LONGEST_BUDGET = 2 ** COUNT_BITS - 1024;

export interface Cost {
  readonly clocks: number;
  readonly instructions: number;
  readonly accesses: number;
}

export const FREE: Cost = { clocks: 0, instructions: 0, accesses: 0 };

export const plus = (a: Cost, b: Cost): Cost => ({
  clocks: a.clocks + b.clocks,
  instructions: a.instructions + b.instructions,
  accesses: a.accesses + b.accesses,
});

export const minus = (a: Cost, b: Cost): Cost => ({
  clocks: a.clocks - b.clocks,
  instructions: a.instructions - b.instructions,
  accesses: a.accesses - b.accesses,
});

/** What to add to the tally to pay a cost. */
export const priceOf = ({ clocks, instructions, accesses }: Cost): number =>
  -clocks * 2 ** BUDGET_SHIFT + instructions * 2 ** COUNT_BITS + accesses;

export const budgetIn = (words: Int32Array, at: number): number => words[(at >> 2) + 1] >> 8;
export const accessesIn = (words: Int32Array, at: number): number => words[at >> 2] & ((1 << COUNT_BITS) - 1);
export const instructionsIn = (words: Int32Array, at: number): number =>
  (words[at >> 2] >>> COUNT_BITS) | ((words[(at >> 2) + 1] & 0xff) << (32 - COUNT_BITS));

export function writeTally(words: Int32Array, at: number, budget: number, { instructions, accesses }: Cost): void {
  words[at >> 2] = (instructions << COUNT_BITS) | accesses;
  words[(at >> 2) + 1] = budget << 8;
}

export const overdrawn = (tally: Value): readonly Code[] => i64.lt(tally, 0);
export const lessClocks = (tally: Local, clocks: Value): readonly Code[] =>
  i64.sub(tally, i64.shl(i64.extendu(clocks), BUDGET_SHIFT));

/** The clock, when `prepaid` clocks of what has been paid for are still to come. */
export const clockFrom = (tally: Local, prepaid: Value): readonly Code[] =>
  i32.sub(i32.sub(i32.load(0, END_AT), i32.wrap(i64.shr(tally, BUDGET_SHIFT))), prepaid);

export function countEvent(event: Event, amount: Value = 1): Code {
  const at = EVENTS_AT + 8 * event;
  const added = amount === 1 ? f64.load(0, ONE_AT) : typeof amount === 'number' ? amount : f64.from(amount);
  return f64.store(0, at, f64.add(f64.load(0, at), added));
}

/** Reads and writes a word of the core's state (layout.ts). */
export const stateWord = (index: number): readonly Code[] => i32.load(0, 4 * index);
export const setStateWord = (index: number, value: Value): Code => i32.store(0, 4 * index, value);
