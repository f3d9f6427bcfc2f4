import type { Alarm, Clock, Keeper } from '../../peripherals/device.ts';
import type { TimedClock, Timeline } from './clocks.ts';

/** A scheduled event is data, so that it can be saved: which alarm, and when. */
interface Event {
  readonly alarm: number;
  seconds: number;
  /** The clock that `tick` counts, or NO_CLOCK for an event at a fixed time. */
  readonly clock: number;
  readonly tick: number;
}

const NO_CLOCK = -1;

/** Owns simulated time. Events that fall together ring in the order they were set. */
export class Scheduler implements Timeline {
  readonly clocks: TimedClock[] = [];
  /** Hears that the next event has come closer or that a clock has changed. */
  onReschedule: (() => void) | undefined;
  private readonly handlers: (() => void)[] = [];
  /** Few events are pending at once, so a sorted list beats a heap. The next one is last. */
  private readonly state: { now: number; events: Event[] };

  constructor(private readonly keeper: Keeper) {
    this.state = keeper.keep({ now: 0, events: [] });
  }

  get now(): number {
    return this.state.now;
  }

  get nextEvent(): number {
    const { events } = this.state;
    return events.length ? events[events.length - 1].seconds : Infinity;
  }

  keep<State extends object>(state: State): State {
    return this.keeper.keep(state);
  }

  alarm(ring: () => void): Alarm {
    const alarm = this.handlers.push(ring) - 1;
    const { state } = this;
    const atTick = (clock: Clock, tick: number): void => {
      const timed = clock as TimedClock;
      this.schedule({ alarm, seconds: timed.timeOf(tick), clock: timed.id, tick });
    };
    return {
      get pending() {
        return state.events.some((event) => event.alarm === alarm);
      },
      atTick,
      afterTicks: (clock, ticks) => atTick(clock, clock.ticks + ticks),
      atSeconds: (seconds) => this.schedule({ alarm, seconds, clock: NO_CLOCK, tick: 0 }),
      cancel: () => this.cancel(alarm),
    };
  }

  /** Rings every event up to a time, each at its own time. Time never runs backwards. */
  advanceTo(seconds: number): void {
    const { state } = this;
    while (this.nextEvent <= seconds) {
      const event = state.events.pop() as Event;
      if (event.seconds > state.now) state.now = event.seconds;
      this.handlers[event.alarm]();
    }
    if (seconds > state.now) state.now = seconds;
  }

  retime(changed: TimedClock): void {
    const { events } = this.state;
    if (changed.feeds) for (const clock of this.clocks) clock.refresh();
    for (const event of events) {
      if (event.clock !== NO_CLOCK) event.seconds = this.clocks[event.clock].timeOf(event.tick);
    }
    if (events.length > 1) events.sort((a, b) => (a.seconds === b.seconds ? 0 : b.seconds - a.seconds));
    this.onReschedule?.();
  }

  private schedule(event: Event): void {
    this.cancel(event.alarm);
    const { events } = this.state;
    let place = events.length;
    for (; place > 0 && events[place - 1].seconds <= event.seconds; place--) events[place] = events[place - 1];
    events[place] = event;
    if (place === events.length - 1) this.onReschedule?.();
  }

  private cancel(alarm: number): void {
    const { events } = this.state;
    let place = events.length - 1;
    while (place >= 0 && events[place].alarm !== alarm) place--;
    if (place < 0) return;
    for (; place < events.length - 1; place++) events[place] = events[place + 1];
    events.pop();
  }
}
