import type { Cpu } from '../cpu.ts';
import { Event } from '../events.ts';
import type { Instruction } from '../instruction.ts';
import { interlockCause } from '../pipeline.ts';
import type { Planned } from './block-plan.ts';

/** What an instruction adds to the totals that are kept on demand, as far as the code alone decides it. */
export function staticEvents(
  cpu: Cpu,
  place: Pick<Planned, 'pipeline' | 'wait' | 'busClocks'>,
  instruction: Instruction,
): (readonly [Event, number])[] {
  if (!cpu.counters.tracked.length) return [];
  const { pipeline, wait, busClocks } = place;
  const amountOf = (event: Event): number => {
    if (event < Event.Instruction) return (instruction.events >> event) & 1;
    if (event === Event.UncachedFetchStall) return busClocks;
    return interlockCause(pipeline, instruction.reads) === event ? wait : 0;
  };
  return cpu.counters.tracked.map((event) => [event, amountOf(event)] as const).filter(([, amount]) => amount);
}
