import { callOut } from '../../support/context.js';
import { queueError, show } from '../../support/messages.js';
import type { Queue } from '../../types/bridge.js';
import type { Middleware } from '../../types/handler.js';
import type { Job } from '../../types/job.js';
import type { Commands } from '../../types/link.js';
import type { Report, Watcher } from '../../types/port.js';
import type { Intake } from '../intake/intake.js';
import type { Cancellations } from '../jobs/cancellations.js';
import type { Ledger } from '../jobs/ledger.js';
import type { MissingHandlers } from '../routing/missing-handlers.js';
import type { Routes } from '../routing/routes.js';
import type { Scheduler } from '../scheduling/scheduler.js';
import type { Slices } from '../scheduling/slices.js';
import type { Settings } from '../settings/settings.js';

const NO_EFFECT = 'The call has no effect';

interface Needs {
  ledger: Ledger;
  intake: Intake;
  cancellations: Cancellations;
  routes: Routes;
  settings: Settings;
  missing: MissingHandlers;
  scheduler: Scheduler;
  slices: Slices;
  controls: Queue;
  middleware: Set<[Middleware]>;
  handlersChanged(): void;
  settingsChanged(): void;
  report: Report;
  tell: Watcher;
}

/** Makes the command that adds an entry of these types to a set, and takes it out again. */
const register =
  <Entry extends unknown[]>(
    report: Report,
    method: string,
    types: string[],
    entries: Set<Entry>,
    changed?: () => void,
  ) =>
  (entry: Entry, active?: boolean): void => {
    if (!active) entries.delete(entry);
    else if (types.every((type, index) => typeof entry[index] === type)) entries.add(entry);
    else report(`${method}: arguments must be (${types}), got (${entry.map(show)})`, NO_EFFECT);
    changed?.();
  };

/** What the loader may ask of a queue. */
export function createCommands(needs: Needs): Commands {
  const { ledger, cancellations, intake, routes, slices, report } = needs;
  const { find } = cancellations;
  return {
    push: (detail, stamp, serial, past) => intake.receive(detail, stamp, serial, past),

    result(resolve, reject, id) {
      const task = find(id);
      const settle = (): void => (task?.status === 'completed' ? resolve(task.result) : reject(task?.error));
      if (!task) reject(queueError('unknown-job', `unknown-job: ${show(id)} is no id of a recent job`));
      else ledger.whenEnded(task, settle);
    },

    cancel(target) {
      const isPredicate = typeof target === 'function';
      const test = (job: Job): unknown => (isPredicate ? callOut(() => target(job)) : job.id === target);
      const task = find(target);
      if (target && !task) intake.earlyCancels.add(test);
      if (isPredicate)
        cancellations.cancelAll(
          [...ledger.unfinished.values()].filter(({ job }) => test(job)),
          'cancelled',
        );
      else if (task) ledger.dismiss(task, 'cancelled');
      else if (typeof (target ?? '') !== 'string') {
        report(`cancel: takes an id or a function, got ${show(target)}`, NO_EFFECT);
      }
      if (target) needs.tell('cancel', test);
    },

    reset() {
      const tasks = ledger.forgetAll();
      intake.keys.clear();
      needs.missing.clear();
      needs.tell('reset');
      cancellations.cancelAll(tasks, 'cancelled');
      slices.wakeAgain();
    },

    configure(config, baseUrl) {
      needs.settings.configure(config, baseUrl);
      needs.settingsChanged();
    },

    ready(resolve) {
      needs.scheduler.readyWaiters.push(() => resolve(needs.controls));
      slices.wake();
    },

    subscribe: register(report, 'subscribe', ['function'], ledger.subscribers.entries),
    use: register(report, 'use', ['function'], needs.middleware),
    on: register(report, 'on', ['string', 'function'], routes.handlers as Set<Parameters<Commands['on']>[0]>, () => {
      routes.changed();
      needs.handlersChanged();
    }),
  };
}
