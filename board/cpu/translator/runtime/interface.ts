import { type Code, i32, Type, type Value } from '../wasm/code.ts';
import type { Signature } from '../wasm/module.ts';
import { ENTRY_COUNT, ENTRY_RECORD } from './layout.ts';

const { I32, I64 } = Type;

/**
 * What regions call, in the order of their numbers. Each takes a site and the tally last, and returns the tally last.
 * A negative tally means stop: the real one is then at TALLY_AT, and SITE_AT names the instruction that has yet to run,
 * or is 0 if none is owed.
 */
export const HELPERS = {
  /** Has the interpreter run the site's instruction. */
  interpret: { parameters: [I32, I64], results: [I64] },
  /** Takes the address of a line, and its record. */
  fetch: { parameters: [I32, I32, I32, I64], results: [I64] },
  /** Each takes an address, and `store` a value too. They return where in the arena to make the access. */
  load: { parameters: [I32, I32, I64], results: [I32, I64] },
  store: { parameters: [I32, I32, I32, I64], results: [I32, I64] },
} satisfies Record<string, Signature>;

export const helperIndex = (name: keyof typeof HELPERS): number => Object.keys(HELPERS).indexOf(name);

/** A region takes a label and the tally. Unless it stops, it leaves the next PC and pipeline state in the arena. */
export const REGION: Signature = { parameters: [I32, I64], results: [I64] };

/*
 * A site is a place where translated code can leave or ask for help. Its number carries what helpers need:
 *
 *   bits 31:23   the clocks that are paid for and still to come
 *   bits 22:12   the region, from 1
 *   bits 11:2    the site within the region
 *   bits 1:0     the Width of a load or store
 */
export const MOST_REGIONS = 2048;
export const MOST_SITES = 1024;

/** Each is also a mask of the address bits that must be 0. */
export enum Width {
  Byte,
  Half,
  /** Some bytes of a word, which the address is that of. */
  Part,
  Word,
}

export const siteNumber = (region: number, index: number, width: Width, prepaid: number): number =>
  (prepaid << 23) | (region << 12) | (index << 2) | width;
export const regionOfSite = (site: number): number => (site >>> 12) & (MOST_REGIONS - 1);
export const indexOfSite = (site: number): number => (site >>> 2) & (MOST_SITES - 1);
export const widthAt = (site: Value): readonly Code[] => i32.and(site, 3);
export const prepaidAt = (site: Value): readonly Code[] => i32.shru(site, 23);

const SCATTER = 0x9e37;
/** Moves the two low bits of a PC to the top of its index, as 16-bit instructions can start blocks two bytes apart. */
const LOW_BITS_UP = Math.log2(ENTRY_COUNT) - 2;

/** The offset of the entry for a PC and a pipeline state, and the same as code. */
export const entryOffset = (pc: number, pipeline: number): number =>
  ((((pc >>> 2) ^ (pc << LOW_BITS_UP)) + Math.imul(pipeline, SCATTER)) & (ENTRY_COUNT - 1)) * ENTRY_RECORD;

export function entryOffsetCode(pc: Value, pipeline: Value): readonly Code[] {
  const index = i32.add(i32.xor(i32.shru(pc, 2), i32.shl(pc, LOW_BITS_UP)), i32.mul(pipeline, SCATTER));
  return i32.mul(i32.and(index, ENTRY_COUNT - 1), ENTRY_RECORD);
}
