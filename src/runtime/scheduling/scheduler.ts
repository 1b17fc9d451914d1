import { type MonotonicTime, now as readClock } from '../../support/clock.js';
import type { Chunks } from '../loading/chunks.js';
import type { Lanes } from './lanes.js';
import type { NextWorkAt, Slices } from './slices.js';
import type { Starter } from './starter.js';
import type { Sweeps } from './sweeps.js';
import type { Timers } from './timers.js';
import type { UrlQueues } from './url-queues.js';
import type { World } from './why-waiting.js';

interface Needs {
  chunks: Chunks;
  world: World;
  lanes: Lanes;
  urlQueues: UrlQueues;
  timers: Timers;
  sweeps: Sweeps;
  slices: Slices;
  starter: Starter;
}

/** Decides what the queue does next. */
export class Scheduler {
  /** Those who wait for `ready()`, and for `idle()`. */
  readonly readyWaiters: (() => void)[] = [];
  readonly idleWaiters: (() => void)[] = [];
  readonly #needs: Needs;
  /** The index of the lane that is asked first, so that a busy one cannot starve the others. */
  #turn = 0;
  /** Whether this step has found a job that runs or is about to. */
  #isBusy = false;

  constructor(needs: Needs) {
    this.#needs = needs;
  }

  /** Does one small piece of work: a step of a sweep, a timer, or one start. */
  workOnce(now: MonotonicTime): NextWorkAt {
    const { sweeps, timers, urlQueues } = this.#needs;
    // Sweeps and timers go first: they may bring a job that belongs ahead of those in a lane.
    if (sweeps.step() || (this.readyWaiters.length && this.#answerReady()) || timers.fireOne(now)) return now;
    this.#isBusy = false;
    const next = Math.min(urlQueues.visit(now), this.#visitLanes(now), timers.next);
    if (!this.#isBusy && !urlQueues.isBusy) for (const resolve of this.idleWaiters.splice(0)) resolve();
    return next;
  }

  /** Does all that was put off, without yielding. It starts no handler. */
  flush(): void {
    const { slices, sweeps, timers, urlQueues } = this.#needs;
    slices.take((now) => {
      while (sweeps.step() || timers.fireOne(now));
      return urlQueues.visit(readClock());
    }, readClock());
  }

  #answerReady(): boolean {
    const { chunks, slices } = this.#needs;
    if (chunks.isOnItsWay('storage') || chunks.isOnItsWay('post')) return false;
    for (const resolve of this.readyWaiters.splice(0)) resolve();
    // The callers go on before any job starts, so that they can pause the queue.
    slices.endSlice();
    return true;
  }

  #visitLanes(now: MonotonicTime): NextWorkAt {
    const { lanes, world, starter } = this.#needs;
    let next = Infinity;
    for (let asked = 0; asked < lanes.all.length; asked++) {
      const index = (this.#turn + asked) % lanes.all.length;
      const lane = lanes.all[index];
      const { concurrency = 1, interval = 0 } = lane.limits;
      const task = lane.ready.first;
      if (lane.running) this.#isBusy = true;
      if (!task || world.isPaused || lane.running + 1 > concurrency) continue;
      const readiness = starter.check(task, now);
      const hasMoved = task !== lane.ready.first;
      if (hasMoved || readiness !== 'not') this.#isBusy = true;
      if (hasMoved) return now;
      if (readiness !== 'ready') continue;
      if (lane.lastStart + interval > now) {
        next = Math.min(next, lane.lastStart + interval);
        continue;
      }
      this.#turn = index + 1;
      lane.lastStart = now;
      // What a handler does after an `await` belongs to this slice too, so its end goes on with the slice.
      return starter.start(task, lane) ? now : Infinity;
    }
    return next;
  }
}
