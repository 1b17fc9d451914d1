import type { Config } from '../types/bridge.js';
import type { Commands, Port } from '../types/link.js';
import { logError, queueError } from './errors.js';
import { find } from './find.js';
import { receive } from './intake.js';
import type { QueueState } from './model.js';
import { routeOf } from './routes.js';
import { configure } from './settings.js';
import { callOut, dismiss } from './status.js';
import { placeAll } from './sweeps.js';
import { stateOf } from './waiting.js';

/** What the loader and the chunks may ask of a queue. */
export const createCommands = (queue: QueueState): Commands & Pick<Port, 'end' | 'refresh' | 'rules'> => {
  const settingsChanged = (): void => {
    queue._resolved.clear();
    queue._hasHandlers =
      queue.processor || queue.handlers.size || [...queue.routes.values()].some((route) => route.load || route.url);
    queue.refresh();
    for (const watcher of queue.watchers) watcher('settings');
  };

  const register =
    <Entry extends unknown[]>(entries: Set<Entry>, signature: string, changed?: () => void) =>
    (entry: Entry, active?: boolean): void => {
      if (!active) entries.delete(entry);
      else if (`${entry.map((argument) => typeof argument)}`.startsWith(signature)) entries.add(entry);
      else logError(`arguments must be (${signature}), got`, entry);
      changed?.();
    };

  return {
    push: (detail, stamp, serial, past) => receive(queue, detail, stamp, serial, past),
    getJobStatus: (id) => {
      const task = find(queue, id);
      return task ? stateOf(queue, task) : null;
    },
    result: (resolve, reject, id) => {
      const task = find(queue, id);
      if (!task) return reject(queueError('unknown-job'));
      const settle = (): void => (task.status === 'completed' ? resolve(task.result as never) : reject(task.error));
      if (task.finishedAt) return settle();
      task._waiters ||= [];
      task._waiters.push(settle);
    },
    end: (id, code) => {
      const task = find(queue, id);
      if (task) dismiss(queue, task, code);
    },
    cancel: (target) => {
      if (typeof target !== 'function') return queue.end(target as string, 'cancelled');
      // From a copy: a job that a subscriber adds meanwhile is not among those meant.
      for (const task of [...queue.unfinished.values()]) {
        if (callOut(() => target(task.job))) dismiss(queue, task, 'cancelled');
      }
    },
    reset: () => {
      queue._completedKeys.clear();
      queue.cancel(() => true);
      queue.history.clear();
      for (const watcher of queue.watchers) watcher('reset');
    },
    configure: (config, baseUrl) => {
      configure(queue, config as Config, baseUrl);
      settingsChanged();
    },
    ready: (resolve) => {
      queue._readyWaiters.push(resolve);
      queue._wake();
    },
    subscribe: register(queue._listeners, 'function'),
    use: register(queue._middleware, 'function'),
    on: register(queue.handlers, 'string,function', settingsChanged),
    refresh: () => placeAll(queue, queue.unfinished),
    rules: (type) => routeOf(queue, type),
  };
};
