import type { Cpu } from '../cpu.ts';
import { Event } from '../events.ts';

/** How the interpreter's runs of a block have gone. Each is above 0 if misses are common enough to plan for. */
export interface Profile {
  fetchMisses: number;
  dataMisses: number;
}

/** A loop that walks an array of words misses on one lap in four. */
const DATA_MISS_WEIGHT = 7;

/** Charges the interpreter's misses to the block that it was running. */
export class MissProfiler {
  private running: Profile | undefined;
  private linesRead = 0;
  private dataMisses = 0;

  constructor(private readonly cpu: Cpu) {}

  /** The last block is over. `next` is undefined if translated code is to run. */
  switchTo(next: Profile | undefined): void {
    const { running, cpu } = this;
    const { linesRead } = cpu.fetchUnit;
    const dataMisses = cpu.events[Event.DataMiss];
    if (running) {
      running.fetchMisses += linesRead > this.linesRead ? 1 : -1;
      running.dataMisses += dataMisses > this.dataMisses ? DATA_MISS_WEIGHT : -1;
    }
    this.running = next;
    this.linesRead = linesRead;
    this.dataMisses = dataMisses;
  }
}
