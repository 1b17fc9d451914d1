import type { JobContext, JobStore } from '../types/handler.js';
import { getOrCreate } from './maps.js';

/**
 * A registered symbol, so that a handler bundled with its own copy of `useJobContext` finds the same context.
 * On `globalThis` it holds the context of the code now running; on a job, that job's.
 */
export const CONTEXT: unique symbol = Symbol.for('nextmq.context');

export interface ContextHolder {
  [CONTEXT]?: JobContext;
}

/** A class, because an object literal with a getter costs as much as the rest of a job's start. */
export class AttemptContext implements JobContext {
  declare job: JobContext['job'];
  declare params: JobContext['params'];
  declare attempt: number;
  declare progress: JobContext['progress'];
  declare store: JobContext['store'];
  /** Made on demand: most handlers never look at the signal. */
  declare _controller?: AbortController;

  get signal(): AbortSignal {
    this._controller ||= new AbortController();
    return this._controller.signal;
  }
}

/** Calls `action` with this context as the current one, up to its first `await`. */
export const within = <Result>(context: JobContext | undefined, action: () => Result): Result => {
  const outer = (globalThis as ContextHolder)[CONTEXT];
  (globalThis as ContextHolder)[CONTEXT] = context;
  try {
    return action();
  } finally {
    (globalThis as ContextHolder)[CONTEXT] = outer;
  }
};

/** Not enumerable, so that the job can still be spread, compared or sent to a server. */
export const attachContext = (context: JobContext): unknown =>
  Object.defineProperty(context.job, CONTEXT, { value: context });

export const openStore = <Shape>(stores: Map<string, Map<unknown, unknown>>, name: string): JobStore<Shape> => {
  const values = getOrCreate(stores, name, () => new Map());
  return {
    init: (key, create) => getOrCreate(values, key, create),
    get: (key) => values.get(key),
    set: (key, value) => void values.set(key, value),
    has: (key) => values.has(key),
    del: (key) => void values.delete(key),
  };
};
