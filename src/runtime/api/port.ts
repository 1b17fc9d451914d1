import { now } from '../../support/clock.js';
import type { Queue } from '../../types/bridge.js';
import type { Commands, LinkedBridge } from '../../types/link.js';
import type { Pause, Port, Watcher } from '../../types/port.js';
import { readJob } from '../intake/read-job.js';
import type { Cancellations } from '../jobs/cancellations.js';
import type { Ledger } from '../jobs/ledger.js';
import type { Problems } from '../jobs/problems.js';
import type { Routes } from '../routing/routes.js';
import type { Requirements } from '../scheduling/requirements.js';
import type { Scheduler } from '../scheduling/scheduler.js';
import type { Slices } from '../scheduling/slices.js';
import type { Sweeps } from '../scheduling/sweeps.js';
import type { World } from '../scheduling/why-waiting.js';
import type { Settings } from '../settings/settings.js';

interface Needs {
  name: string;
  bridge: LinkedBridge;
  commands: Commands;
  controls: Queue;
  pauses: Pause[];
  watchers: Set<Watcher>;
  ledger: Ledger;
  cancellations: Cancellations;
  problems: Problems;
  settings: Settings;
  routes: Routes;
  requirements: Requirements;
  world: World;
  sweeps: Sweeps;
  scheduler: Scheduler;
  slices: Slices;
  refresh(): void;
}

/** What chunks and DevTools may ask of a queue. */
export function createPort(needs: Needs): Port {
  const { ledger, problems, settings, routes, world } = needs;
  const { find } = needs.cancellations;
  return {
    ...needs.commands,
    name: needs.name,
    bridge: needs.bridge,
    controls: needs.controls,
    pauses: needs.pauses,
    watchers: needs.watchers,
    history: ledger.history,
    routes: routes.routes,
    handlers: routes.handlers,
    downloads: world.downloads,
    problems: problems.list,
    get paused() {
      return world.isPaused;
    },
    get unfinished() {
      return ledger.unfinished;
    },
    get processor() {
      return routes.processor;
    },
    get frames() {
      return settings.frames;
    },
    get consent() {
      return settings.consent;
    },
    warn: problems.warn,
    error: problems.error,
    find,
    getJobStatus(id) {
      const task = find(id);
      return task ? ledger.stateOf(task) : null;
    },
    end(id, code) {
      const task = find(id);
      if (task) ledger.dismiss(task, code);
    },
    rules: (type, original) => routes.forJob({ type, original }),
    answeredAt: (key) => needs.requirements.answeredAt(key),
    sweep: (key, steps) => needs.sweeps.atOnce(key, steps),
    flush: () => needs.scheduler.flush(),
    readJob,
    now,
    wake: needs.slices.wake,
    observers: needs.slices.observers,
    refresh: needs.refresh,
  };
}
