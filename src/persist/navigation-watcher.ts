/** How long a navigation may take. No event says that one was called off. */
const LEAVING = 10_000;

/**
 * Browsers break off requests as a navigation begins, so a job that fails then was cut off. `beforeunload` tells when
 * that is, but Safari on iOS never fires it, and on a page that is still loading there may be no event at all.
 */
export class NavigationWatcher {
  /** The ids of jobs that have failed so lately that an unannounced navigation may be the cause. */
  readonly #suspects = new Set<string>();
  readonly #now: () => number;
  readonly #onReallyFailed: (id: string) => void;
  #beganAtMonotonic = -Infinity;

  constructor(now: () => number, onReallyFailed: (id: string) => void) {
    this.#now = now;
    this.#onReallyFailed = onReallyFailed;
    // Some Firefoxes cache no page that has this listener, but none caches a page that holds a Web Lock anyway.
    addEventListener('beforeunload', this.note);
  }

  /** `pagehide` ends a navigation. Any other event shows that the failures so far were not owed to one. */
  readonly note = ({ type }: Event): void => {
    this.#beganAtMonotonic = this.#now();
    if (type !== 'pagehide') this.#suspects.forEach(this.#onReallyFailed);
    this.#suspects.clear();
  };

  /** Reports the job once it is clear that no navigation has made it fail. */
  examine(id: string): void {
    if (this.#now() < this.#beganAtMonotonic + LEAVING) return;
    this.#suspects.add(id);
    setTimeout(() => {
      if (this.#suspects.delete(id)) this.#onReallyFailed(id);
    }, LEAVING);
  }
}
