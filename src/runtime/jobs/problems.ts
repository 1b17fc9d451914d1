import { RecentMap } from '../../support/maps.js';
import { wallClock } from '../../support/wall-clock.js';
import type { Problem, Report } from '../../types/port.js';

/** For the whole page: several instances may meet the same problem. */
const logged = new RecentMap<string, true>();

/** The warnings and errors of one instance. Each is logged once, with its fix. */
export class Problems {
  readonly list = new RecentMap<string, Problem>();
  readonly warn: Report = (message, fix) => this.#add('warn', message, fix);
  readonly error: Report = (message, fix) => this.#add('error', message, fix);

  /** Lets a problem that is over be logged again. */
  forgetLogged(message: string): void {
    logged.delete(message);
  }

  #add(level: Problem['level'], message: string, fix: string): void {
    if (!this.list.has(message)) this.list.remember(message, { level, message, fix, at: wallClock() });
    if (logged.has(message)) return;
    logged.remember(message, true);
    console[level]('[nextmq]', `${message}. ${fix}.`);
  }
}
