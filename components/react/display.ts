import { isValidElement, type ReactNode } from 'react';
import type { Bridge, Undo } from '../../src/types/bridge.js';
import type { Job } from '../../src/types/job.js';
import type { LinkedBridge, Watcher } from '../../src/types/link.js';

const KEPT = 100;

/** The JSX of one job. */
export interface Piece {
  job: Job;
  node: ReactNode;
}

/** The JSX that one provider shows. */
export interface Display {
  /** False while the provider is hidden, as a route is that the visitor has left. */
  isVisible: boolean;
  /** Set from `collect` until the provider is unmounted. */
  stop?: Undo;
  /** Starts to take the JSX that handlers return. `reset()` removes it all. */
  collect(bridge: Bridge): void;
  add(piece: Piece): void;
  /** Removes one piece, or all. */
  dismiss(piece?: Piece): void;
  read(): Piece[];
  subscribe(listener: () => void): Undo;
}

/** A job's JSX belongs to the oldest provider that was visible when it started. */
const owners = new WeakMap<Job, Display>();

const isElement = (value: unknown): boolean =>
  isValidElement(value) || (value as { $$typeof?: symbol } | undefined)?.$$typeof === Symbol.for('react.portal');

const isJsx = (value: unknown): boolean => (Array.isArray(value) ? value.flat().some(isElement) : isElement(value));

export function createDisplay(): Display {
  let pieces: Piece[] = [];
  let notify: (() => void) | undefined;

  const set = (next: Piece[]): void => {
    pieces = next;
    notify?.();
  };

  const display: Display = {
    isVisible: false,
    collect(bridge) {
      const { link } = bridge as LinkedBridge;
      const onReset: Watcher = (...[kind]) => {
        if (kind === 'reset') display.dismiss();
      };
      const ready = bridge.ready();
      const unsubscribe = bridge.subscribe(({ job, status, result }) => {
        if (status !== 'pending' && display.isVisible && !owners.get(job)?.stop) owners.set(job, display);
        if (owners.get(job) === display && isJsx(result)) display.add({ job, node: result as ReactNode });
      });
      const watch = (): unknown => link.port?.watchers.add(onReset);
      if (!watch()) ready.then(watch);
      display.stop = () => {
        display.stop = undefined;
        unsubscribe();
        ready.then(() => link.port?.watchers.delete(onReset));
      };
    },
    add: (piece) => set([...pieces, piece].slice(-KEPT)),
    dismiss(piece) {
      if (pieces.length) set(piece ? pieces.filter((each) => each !== piece) : []);
    },
    read: () => pieces,
    subscribe(listener) {
      notify = listener;
      // React does not look again by itself when a hidden tree comes back.
      listener();
      return () => {
        notify = undefined;
      };
    },
  };
  return display;
}
