import { Event } from '../events.ts';
import { Needs, type Operation } from '../instruction.ts';
import { LL_BIT } from '../layout.ts';
import { action } from './system.ts';

export const load = (run: Operation['run']): Operation => ({ run, late: 'load', events: [Event.Load] });
const store = (run: Operation['run']): Operation => ({ run, events: [Event.Store] });

export const LB = load((base, _, { offset }, { data }) => (data.load((base + offset) | 0, 1) << 24) >> 24);
export const LBU = load((base, _, { offset }, { data }) => data.load((base + offset) | 0, 1));
export const LH = load((base, _, { offset }, { data }) => (data.load((base + offset) | 0, 2) << 16) >> 16);
export const LHU = load((base, _, { offset }, { data }) => data.load((base + offset) | 0, 2));
export const LW = load((base, _, { offset }, { data }) => data.load((base + offset) | 0, 4));

export const SB = store((base, value, { offset }, { data }) => data.store((base + offset) | 0, 1, value));
export const SH = store((base, value, { offset }, { data }) => data.store((base + offset) | 0, 2, value));
export const SW = store((base, value, { offset }, { data }) => data.store((base + offset) | 0, 4, value));

// The aligner merges the old register late, so the second of an LWL and LWR pair does not wait for the first.

const loadPart = (run: Operation['run']): Operation => ({ ...load(run), keeps: true });

export const LWL = loadPart((base, _, { offset, rd }, { data, gpr }) => {
  const address = (base + offset) | 0;
  const shift = 8 * (~address & 3);
  return (data.loadWordAround(address) << shift) | (gpr[rd] & ~(-1 << shift));
});

export const LWR = loadPart((base, _, { offset, rd }, { data, gpr }) => {
  const address = (base + offset) | 0;
  const shift = 8 * (address & 3);
  return (data.loadWordAround(address) >>> shift) | (gpr[rd] & ~(-1 >>> shift));
});

export const SWL = store((base, value, { offset }, { data }) => {
  const address = (base + offset) | 0;
  return data.storeBytes(address, 0, (address & 3) + 1, value >>> (8 * (~address & 3)));
});

export const SWR = store((base, value, { offset }, { data }) => {
  const address = (base + offset) | 0;
  return data.storeBytes(address, address & 3, 4 - (address & 3), value);
});

export const LL = load((base, _, { offset }, { data }) => data.loadLinked((base + offset) | 0));

export const SC: Operation = {
  ...store((base, value, { offset }, { data, words }) => data.storeIf(words[LL_BIT] !== 0, (base + offset) | 0, value)),
  late: 'load',
};

export const PREF = action((base, _, { offset, code }, { cacheControl }) =>
  cacheControl.prefetch(code, (base + offset) | 0),
);

export const SYNCI = action((base, _, { offset }, { cacheControl }) => cacheControl.synchronise((base + offset) | 0));

export const CACHE = action(
  (base, _, { offset, code }, { cacheControl }) => cacheControl.operate(code, (base + offset) | 0),
  Needs.Cp0,
);
