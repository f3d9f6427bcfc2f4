import type { Clock, Divider, Keeper, Oscillator } from '../../peripherals/device.ts';

/** What clocks need of the scheduler. */
export interface Timeline extends Keeper {
  readonly now: number;
  /** Every clock, so that saved state can name one by its index. */
  readonly clocks: TimedClock[];
  /** A clock has changed, so alarms that are set in ticks have moved. */
  retime(changed: TimedClock): void;
}

/** A clock converts between ticks and seconds from its last change, never by adding periods, so it cannot drift. */
export abstract class TimedClock implements Clock {
  readonly id: number;
  /** Whether another clock has ever been divided from it. */
  feeds = false;

  constructor(protected readonly timeline: Timeline) {
    this.id = timeline.clocks.push(this) - 1;
  }

  abstract get hz(): number;
  /** The number of the last tick at or before a time. */
  abstract ticksAt(seconds: number): number;
  /** Infinity for a tick that a stopped clock has not reached. */
  abstract timeOf(tick: number): number;

  /** Works out again what follows from the clocks that it is divided from. */
  abstract refresh(): void;

  get ticks(): number {
    return this.ticksAt(this.timeline.now);
  }

  /** The number of the first tick at or after a time. */
  firstTickFrom(seconds: number): number {
    const tick = this.ticksAt(seconds);
    return this.timeOf(tick) < seconds ? tick + 1 : tick;
  }
}

export class SourceClock extends TimedClock implements Oscillator {
  private readonly state: { hz: number; baseTime: number; baseTick: number };

  constructor(timeline: Timeline, hz: number) {
    super(timeline);
    this.state = timeline.keep({ hz, baseTime: timeline.now, baseTick: 0 });
  }

  get hz(): number {
    return this.state.hz;
  }

  setHz(hz: number): void {
    if (hz === this.state.hz) return;
    Object.assign(this.state, { hz, baseTime: this.timeline.now, baseTick: this.ticks });
    this.timeline.retime(this);
  }

  refresh(): void {}

  ticksAt(seconds: number): number {
    const { hz, baseTime, baseTick } = this.state;
    if (hz === 0) return baseTick;
    // Rounding must not make this disagree with timeOf.
    const tick = baseTick + Math.round((seconds - baseTime) * hz);
    return this.timeOf(tick) > seconds ? tick - 1 : tick;
  }

  timeOf(tick: number): number {
    const { hz, baseTime, baseTick } = this.state;
    return tick <= baseTick ? baseTime : baseTime + (tick - baseTick) / hz;
  }
}

interface Division {
  source: number;
  divisor: number;
  /** The ticks of the source and of the clock itself when it was last changed. */
  sourceBase: number;
  baseTick: number;
  hz: number;
  /**
   * The same in one step, from the furthest clock that whole divisions lead to. Every register access asks the time,
   * and the core is four dividers away from its oscillator.
   */
  root: number;
  rootDivisor: number;
  rootBase: number;
}

export class DividedClock extends TimedClock implements Divider {
  private readonly state: Division;

  constructor(timeline: Timeline, source: Clock, divisor: number) {
    super(timeline);
    this.state = { source: 0, divisor, sourceBase: 0, baseTick: 0, hz: 0, root: 0, rootDivisor: 0, rootBase: 0 };
    this.divide(source, divisor);
    timeline.keep(this.state);
  }

  get hz(): number {
    return this.state.hz;
  }

  refresh(): void {
    this.timeline.clocks[this.state.source].refresh();
    this.derive();
  }

  select(source: Clock, divisor: number): void {
    if ((source as TimedClock).id === this.state.source && divisor === this.state.divisor) return;
    this.state.baseTick = this.ticks;
    this.divide(source, divisor);
    this.timeline.retime(this);
  }

  /** How many of its ticks make one of another clock's, if they keep in step and that is a whole number. */
  ticksPer(other: Clock): number | undefined {
    if (!(other instanceof DividedClock) || other.state.root !== this.state.root) return undefined;
    const ratio = other.state.rootDivisor / this.state.rootDivisor;
    return isWhole(this.state.rootDivisor) && isWhole(ratio) ? ratio : undefined;
  }

  ticksAt(seconds: number): number {
    const { root, rootDivisor, rootBase, baseTick } = this.state;
    if (!rootDivisor) return baseTick;
    return baseTick + Math.floor((this.timeline.clocks[root].ticksAt(seconds) - rootBase) / rootDivisor);
  }

  timeOf(tick: number): number {
    const { root, rootDivisor, rootBase, baseTick } = this.state;
    if (!rootDivisor && tick > baseTick) return Infinity;
    return this.timeline.clocks[root].timeOf(rootBase + (tick - baseTick) * rootDivisor);
  }

  private divide(source: Clock, divisor: number): void {
    const { state } = this;
    const timed = source as TimedClock;
    timed.feeds = true;
    state.source = timed.id;
    state.divisor = divisor;
    state.sourceBase = timed.ticks;
    this.derive();
  }

  private derive(): void {
    const { state } = this;
    const { divisor, sourceBase } = state;
    const source = this.timeline.clocks[state.source];
    state.hz = divisor && source.hz / divisor;
    const above = source instanceof DividedClock ? source.state : undefined;
    const joins = above !== undefined && isWhole(divisor) && isWhole(above.rootDivisor);
    state.root = joins ? above.root : state.source;
    state.rootDivisor = joins ? divisor * above.rootDivisor : divisor;
    state.rootBase = joins ? above.rootBase + (sourceBase - above.baseTick) * above.rootDivisor : sourceBase;
  }
}

const isWhole = (divisor: number): boolean => divisor > 0 && Number.isInteger(divisor);
