import { callWhenAwakeFor } from '../../support/clock.js';
import { quote } from '../../support/messages.js';
import type { Link } from '../../types/link.js';
import type { Report } from '../../types/port.js';
import type { Routes } from './routes.js';

/** Handlers are often registered a moment after the first job, as by a component that is about to mount. */
const PATIENCE = 3000;
const MOST_TYPES = 1000;

/** Warns of types that have been without a handler for a while. */
export class MissingHandlers {
  readonly #types = new Set<string>();
  readonly #routes: Routes;
  readonly #link: Link;
  readonly #warn: Report;
  #undo: (() => void) | undefined;

  constructor(routes: Routes, link: Link, warn: Report) {
    this.#routes = routes;
    this.#link = link;
    this.#warn = warn;
  }

  add(type: string): void {
    if (this.#types.size < MOST_TYPES) this.#types.add(type);
    this.#undo ??= callWhenAwakeFor(PATIENCE, () => this.#report());
  }

  clear(): void {
    this.#types.clear();
    this.#undo?.();
    this.#undo = undefined;
  }

  #report(): void {
    const types = [...this.#types];
    this.clear();
    for (const type of types) {
      if (this.#routes.of(type).target.kind !== 'none') continue;
      if (this.#link.isHydrating) this.add(type);
      else this.#warn(`no handler for ${quote(type)} yet`, 'Give it a route, or check the type');
    }
  }
}
