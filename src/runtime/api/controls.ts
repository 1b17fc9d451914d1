import { wallClock } from '../../support/wall-clock.js';
import type { Queue } from '../../types/bridge.js';
import type { Pause, Watcher } from '../../types/port.js';
import type { Intake } from '../intake/intake.js';
import type { Cancellations } from '../jobs/cancellations.js';
import type { Ledger } from '../jobs/ledger.js';
import type { Placement } from '../scheduling/placement.js';
import type { Scheduler } from '../scheduling/scheduler.js';
import type { World } from '../scheduling/why-waiting.js';

const MOST_PAUSES = 100;

interface Needs {
  ledger: Ledger;
  cancellations: Cancellations;
  intake: Intake;
  placement: Placement;
  scheduler: Scheduler;
  world: World;
  /** Written only here. Noting a pause in each job's trace instead would cost time for every job. */
  pauses: Pause[];
  wake(): void;
  tell: Watcher;
}

/** What `ready()` resolves with. */
export function createControls({ ledger, cancellations, world, pauses, wake, ...needs }: Needs): Queue {
  const { find } = cancellations;
  const setPaused = (isPaused: boolean) => (): void => {
    if (isPaused === world.isPaused) return;
    if (!isPaused) pauses[pauses.length - 1].until = wallClock();
    else if (pauses.push({ at: wallClock() }) > MOST_PAUSES) pauses.shift();
    world.isPaused = isPaused;
    wake();
  };
  return {
    pause: setPaused(true),
    resume: setPaused(false),

    retry(id) {
      const task = find(id);
      const newId = task ? needs.intake.retry(task) : null;
      if (newId) needs.tell('retry', id);
      return newId;
    },

    promote(id) {
      const task = find(id);
      if (task?.status !== 'pending') return;
      needs.placement.promote(task);
      wake();
    },

    idle: () =>
      new Promise((resolve) => {
        needs.scheduler.idleWaiters.push(resolve);
        wake();
      }),

    inspect() {
      for (const task of ledger.unfinished.values()) cancellations.catchUp(task);
      const tasks = [...ledger.history.values(), ...ledger.unfinished.values()];
      return { paused: world.isPaused, jobs: tasks.map((task) => ledger.stateOf(task)) };
    },
  };
}
