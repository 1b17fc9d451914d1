import { awakeTime, callAt, now } from '../support/clock.js';
import { getOrCreate } from '../support/maps.js';
import type { Port } from '../types/port.js';
import type { Adapter, Answer, Lookup, Reader } from './adapter.js';
import { tryCall } from './browser-storage.js';
import { requiredBy } from './check-routes.js';
import type { ParsedSetting } from './read-setting.js';

/** The milliseconds after which a tool that has not appeared is reported. It is still looked for. */
const ABSENCE_TIMEOUT = 10_000;
const EARLY_POLL = 200;
const LATE_POLL = 1000;

/** When another page may have changed the answer, or may be about to need this page's. */
const RECHECK_EVENTS = ['pageshow', 'pagehide', 'visibilitychange', 'focus', 'blur', 'storage'];

/** One refusal is enough, and a grant takes them all. */
function answerFor(categories: string[], lookup: Lookup): Answer {
  const answers = categories.map((category) => lookup(category));
  return answers.includes(false) ? false : !answers.includes(undefined) || undefined;
}

/** Keeps the page's requirements at what its consent tool says. */
export class RequirementSync {
  /** `#read` opens each adapter once for the page. An adapter never stops listening, so a second would report twice. */
  readonly #readers = new Map<Adapter, Reader>();
  /**
   * What the tool last said about each requirement that it sets. `#set` writes it, and `use` drops what is no longer
   * mapped. Without it, a value that the page has set could not be told from a change by the tool.
   */
  readonly #answers = new Map<string, Answer>();
  /** The instance that gave the setting, and gets the messages. */
  #port: Port;
  #setting: ParsedSetting | undefined;
  /** The awake time since which the tool has been looked for in vain. */
  #absentSince: number | undefined;
  /** Set by `#poll` while its timer runs. Otherwise each job's recheck would start one more. */
  #isPolling = false;

  constructor(port: Port) {
    this.#port = port;
    for (const type of RECHECK_EVENTS) addEventListener(type, this.recheck);
  }

  /** With no setting it disconnects. A requirement that the tool no longer sets is not answered. */
  use(setting: ParsedSetting | undefined, port: Port): void {
    this.#setting = setting;
    this.#port = port;
    this.#absentSince = undefined;
    port.bridge.link.page.consent = setting && {
      source: setting.name,
      keys: [...setting.mapping.keys()],
      recheck: this.recheck,
    };
    for (const key of [...this.#answers.keys()]) {
      if (setting?.mapping.has(key)) continue;
      this.#set(key, undefined);
      this.#answers.delete(key);
    }
    this.recheck();
  }

  readonly recheck = (): void => {
    const setting = this.#setting;
    if (!setting) return;
    const lookup = setting.adapter && this.#read(setting.adapter);
    for (const [key, categories] of setting.mapping) {
      const answer = lookup && answerFor(categories, lookup);
      // A listener of the requirement before may have changed the setting.
      if (setting === this.#setting) this.#set(key, answer);
      if (!answer && setting.adapter) this.#poll();
      if (lookup && answer === undefined) this.#reportIfLacking(key, categories);
    }
  };

  /** Some tools store their answer only after they have announced it. */
  readonly #onToolChange = (): void => {
    this.recheck();
    setTimeout(this.recheck);
  };

  /** Whether the tool is absent, but may well be on its way. */
  get #isExpected(): boolean {
    return this.#absentSince !== undefined && awakeTime() < this.#absentSince + ABSENCE_TIMEOUT;
  }

  /** A tool that throws has not answered. */
  #read(adapter: Adapter): Lookup | undefined {
    const lookup = tryCall(getOrCreate(this.#readers, adapter, () => adapter.open(this.#onToolChange)));
    this.#absentSince = lookup ? undefined : (this.#absentSince ?? awakeTime());
    if (!lookup && !this.#isExpected) {
      this.#port.warn(
        `consent: expected ${adapter.expected}, got none in ${ABSENCE_TIMEOUT / 1000} s`,
        `Load that tool, or name another source than "${this.#setting?.name}". Jobs wait until it comes`,
      );
    }
    return lookup;
  }

  #reportIfLacking(key: string, categories: string[]): void {
    if (!requiredBy(this.#port).includes(key)) return;
    const lacking = categories.find((category) => tryCall(() => this.#setting?.adapter?.lacks?.(category)));
    if (lacking) this.#port.warn(`consent: the tool has no category "${lacking}"`, `Map "${key}" to one that it has`);
  }

  /** The page may hold back what the tool grants, until the tool's next change. It cannot grant what the tool does not. */
  #set(key: string, answer: Answer): void {
    const { bridge, warn } = this.#port;
    const current = bridge.link.page.requirements.get(key);
    const hasChanged = !this.#answers.has(key) || this.#answers.get(key) !== answer;
    this.#answers.set(key, answer);
    if (current === answer || !(hasChanged || current === true)) return;
    if (!hasChanged) {
      warn(
        `consent: only the tool can grant "${key}", got true from setRequirement`,
        'Map it to null to set it yourself',
      );
    }
    bridge.setRequirement(key, answer);
  }

  /** No event says that a tool has come, or that another window has stored a grant. */
  #poll(): void {
    if (this.#isPolling) return;
    this.#isPolling = true;
    callAt(now() + (this.#isExpected ? EARLY_POLL : LATE_POLL), () => {
      this.#isPolling = false;
      this.recheck();
    });
  }
}
