import type { AccessWatcher, Keeper } from '../../peripherals/device.ts';
import type { Register } from '../../peripherals/register.ts';

/** The devices that look at each of the core's register accesses for a while, as during an unlock sequence. */
export class AccessWatchers {
  private readonly watchers: AccessWatcher[] = [];
  private readonly state: { watching: number };

  constructor(keeper: Keeper) {
    this.state = keeper.keep({ watching: 0 });
  }

  get active(): boolean {
    return this.state.watching !== 0;
  }

  add(watcher: AccessWatcher): { start(): void } {
    const mask = 1 << (this.watchers.push(watcher) - 1);
    return { start: () => void (this.state.watching |= mask) };
  }

  tell(register: Register, isWrite: boolean): void {
    const { state } = this;
    if (!state.watching) return;
    this.watchers.forEach((watcher, index) => {
      if (state.watching & (1 << index) && !watcher(register, isWrite)) state.watching &= ~(1 << index);
    });
  }

  reset(): void {
    this.state.watching = 0;
  }
}
