import type { CoreDescription } from '../../board/cpu/core-description.ts';
import { type Encoding, type Form, formsOf, operandValue, placeRaw } from '../../board/cpu/encodings/table.ts';
import { Event } from '../../board/cpu/events.ts';
import { Delay, Fields } from '../../board/cpu/instruction.ts';
import type { Seeded } from './seeded.ts';

/** Registers that a random program reads as addresses and does not write. */
export const BASES = [16, 17, 18, 19, 28, 29];
/** Holds an address in the program, as ra does. */
export const CODE_POINTER = 21;
const WORKING = [0, 2, 3, 4, 5, 6, 7, 8, 24];

const touchesMemory = ({ operation, mnemonic }: Form) =>
  operation.events?.some((event) => event === Event.Load || event === Event.Store) ||
  ['cache', 'pref', 'synci', 'aset', 'aclr'].includes(mnemonic);

/** These take the program somewhere else for good, or change what the test's own handler relies on. */
const DISRUPTIVE = /^(mtc0|eret|deret|iret|sdbbp|wait|jalx|di|tlbw|save|restore|jraddiusp|addiusp)/;

/**
 * Random instructions from an encoding's tables, whose branches land on each other. It ends in zeros or loops for
 * ever, and faults often: the caller supplies a handler.
 */
export function randomProgram(
  random: Seeded,
  core: CoreDescription,
  encoding: Encoding,
  origin: number,
  length: number,
) {
  const forms = formsOf(encoding, core.extensions).filter(({ syntax }) => syntax);
  const plain = forms.filter((form) => !DISRUPTIVE.test(form.mnemonic));
  const ordinary = plain.filter(({ operation, fixed }) => !operation.needs && !fixed.needs);
  const branches = plain.filter(({ operation }) => operation.target);
  const pools = [plain, ordinary, ordinary, ordinary.filter(touchesMemory), plain.filter(touchesMemory), branches];
  const chosen: Form[] = [];
  while (chosen.length < length) {
    const form = random.pick(random.chance(0.02) ? forms : random.pick(pools));
    const previous = chosen.at(-1);
    const inSlot = previous?.operation.target && previous.fixed.delay !== Delay.Compact;
    if (!(inSlot && form.operation.target) || random.chance(0.02)) chosen.push(form);
  }
  const mode = encoding.name === 'mips32' ? 0 : 1;
  const addresses = [origin | mode];
  for (const { size } of chosen) addresses.push(addresses[addresses.length - 1] + size);

  const halves = chosen.flatMap((form, index) => {
    const near = index + (random.chance(0.25) ? -random.below(12) : 2 + random.below(4));
    const target = addresses[near >= 0 && near < length ? near : 0];
    const bits = fill(random, form, form.operation.target === 'region' ? target : target - addresses[index + 1]);
    if (form.size === 2) return [bits];
    return mode ? [bits >>> 16, bits] : [bits, bits >>> 16];
  });
  return { bytes: new Uint8Array(Uint16Array.from(halves).buffer), addresses: addresses.slice(0, length) };
}

function fill(random: Seeded, form: Form, target: number) {
  const fields = Object.assign(new Fields(), form.fixed);
  let bits = form.match;
  for (const operand of form.operands) {
    const { into, width, style } = operand;
    let suits: (value: number) => boolean = () => true;
    if (into.includes('rs') && form.operation.target === 'register')
      suits = (value) => value === CODE_POINTER || value === 31;
    else if (into.includes('rs') && touchesMemory(form)) suits = (value) => BASES.includes(value);
    else if (style === 'gpr') suits = (value) => WORKING.includes(value);
    else if (style === 'target') suits = (value) => ((value ^ target) & 0x3ffffff) === 0;
    else if (into.includes('offset') && random.chance(0.95))
      suits = (value) => value % 4 === 0 && Math.abs(value) < 9000;
    const mask = 2 ** width - 1;
    const guesses = [
      target >> 1,
      target >> 2,
      ...Array.from({ length: 80 }, () => random.pick([random.edgyWord(), random.word()])),
    ];
    const tried = guesses.slice(style === 'target' ? 0 : 2).map((raw) => raw & mask);
    const raw = tried.find((each) => suits(operandValue(operand, each, fields))) ?? tried[0];
    for (const field of into) fields[field] = operandValue(operand, raw, fields);
    bits |= placeRaw(operand, raw);
  }
  return bits;
}
