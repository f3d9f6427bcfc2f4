import { expect, test } from 'vitest';
import { entryOffset } from '../../../../board/cpu/translator/runtime/interface.ts';

// Two blocks that share an entry push each other out, and each return to either then leaves WebAssembly.
test.each([
  ['256 KB of MIPS32', 0x9d000000, 4],
  ['128 KB of 16-bit instructions', 0x9d000001, 2],
])('every place in %s has an entry of its own', (_, start, size) => {
  const entries = Array.from({ length: 0x10000 }, (_, index) => entryOffset(start + size * index, 0));
  expect(new Set(entries).size).toBe(entries.length);
});
