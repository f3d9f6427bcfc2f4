import { type Block, successors } from './block-plan.ts';

/** In instructions. Larger regions take the optimising compiler too long. */
export const LARGEST_REGION = 240;
const SMALLEST_CUT = LARGEST_REGION / 3;

export const sizeOf = ({ cost }: Block): number => Math.max(cost.instructions, cost.accesses);

/** Cuts blocks into regions. Code that lies together tends to run together, and a branch between regions is slow. */
export function groupsOf(blocks: readonly Block[]): Block[][] {
  const sorted = blocks.toSorted((a, b) => a.pc - b.pc);
  const crossings = branchesAcross(sorted);
  const groups: Block[][] = [];
  for (let first = 0; first < sorted.length;) {
    let [end, best, size] = [first + 1, first + 1, sizeOf(sorted[first])];
    for (; end < sorted.length; end++) {
      if (size <= SMALLEST_CUT || crossings[end] <= crossings[best]) best = end;
      size += sizeOf(sorted[end]);
      if (size > LARGEST_REGION) break;
    }
    if (end === sorted.length) best = end;
    groups.push(sorted.slice(first, best));
    first = best;
  }
  return groups;
}

/** For each block, how many branches a cut just before it would part from their targets. */
function branchesAcross(sorted: readonly Block[]): number[] {
  const places = new Map(sorted.map(({ pc }, index) => [pc, index]));
  const changes = new Array<number>(sorted.length + 1).fill(0);
  sorted.forEach((block, from) => {
    for (const { pc } of successors(block)) {
      const to = places.get(pc) ?? from;
      changes[Math.min(from, to) + 1]++;
      changes[Math.max(from, to) + 1]--;
    }
  });
  let open = 0;
  return changes.map((change) => (open += change));
}
