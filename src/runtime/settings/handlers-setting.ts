import { type Input, isRecord } from '../../support/fields.js';
import { UNREADABLE } from '../../support/keys.js';
import { quote, show } from '../../support/messages.js';
import type { Problems } from '../jobs/problems.js';
import type { Routes } from '../routing/routes.js';
import { isStrayRule, mentionsRule, parseHandJson } from '../typos/index.js';
import { readRoute } from './read-route.js';

/** Where a setting came from. */
export interface SettingContext {
  subject: 'configure' | 'data-handlers';
  baseUrl: string;
  /** The text around it, if it is an attribute: a stray quote spills the rest of the JSON there. */
  markup: string | undefined;
}

/** What must come with the next `handlers` before held jobs may go. */
type Missing =
  | { kind: 'nothing' }
  /** A rule was lost, and nothing tells which types it was for. */
  | { kind: 'any-rule' }
  /** A rule was lost in this text, so its pattern is among the words. */
  | { kind: 'rule-in-text'; text: string };

/** Takes the `handlers` setting into the routes. Rules that cannot be read hold every job. */
export class HandlersSetting {
  readonly #routes: Routes;
  readonly #problems: Problems;
  /** What a tag last gave for each pattern. A tag that runs again must not undo what `configure` did since. */
  readonly #fromTag = new Map<string, string>();
  #missing: Missing = { kind: 'nothing' };

  constructor(routes: Routes, problems: Problems) {
    this.#routes = routes;
    this.#problems = problems;
  }

  /** Holds every job until `handlers` is given again. That must bring what is missing. */
  holdAll(message: string, missing: Missing = { kind: 'any-rule' }): void {
    this.#routes.holdsAll = true;
    if (this.#missing.kind !== 'rule-in-text' && missing.kind !== 'nothing') this.#missing = missing;
    this.#problems.error(
      message,
      'Every job waits until handlers is given again, with each rule on its route. In HTML, put JSON in single quotes',
    );
  }

  take(value: unknown, context: SettingContext): void {
    const map = this.#parse(value, context);
    if (!map) return;
    if (this.#bringsWhatIsMissing(map)) {
      this.#routes.holdsAll = false;
      this.#missing = { kind: 'nothing' };
    }
    for (const [pattern, entry] of Object.entries(map)) {
      if (isStrayRule(pattern, entry)) this.holdAll(`${context.subject}: ${quote(pattern)} stands outside a route`);
      else if (context.subject === 'configure' || this.#isNewInTag(pattern, entry)) this.#set(pattern, entry, context);
    }
  }

  #bringsWhatIsMissing(map: Input): boolean {
    const missing = this.#missing;
    const mayBeIt = ([pattern, entry]: [string, unknown]): boolean =>
      mentionsRule(entry) &&
      (missing.kind !== 'rule-in-text' || pattern === '*' || missing.text.includes(pattern.split('.')[0]));
    return missing.kind === 'nothing' || Object.entries(map).some(mayBeIt);
  }

  #parse(value: unknown, { subject, markup }: SettingContext): Input | undefined {
    let problem: string;
    try {
      const report = (message: string, fix: string): void => this.#problems.error(`${subject}: ${message}`, fix);
      const map = typeof value === 'string' ? parseHandJson(value, report) : value;
      if (isRecord(map)) return map;
      problem = show(map);
    } catch (error) {
      problem = (error as Error).message;
    }
    const message = `${subject}: handlers must be an object or JSON, got ${problem}`;
    const text = markup ?? (typeof value === 'string' ? value : '');
    // As from `condition && { … }`.
    if (!value) this.#problems.error(message, 'Give it again as one');
    else if (!mentionsRule(value) && !mentionsRule(text)) this.holdAll(message, { kind: 'nothing' });
    else this.holdAll(message, text ? { kind: 'rule-in-text', text } : { kind: 'any-rule' });
    return undefined;
  }

  #isNewInTag(pattern: string, entry: unknown): boolean {
    const text = JSON.stringify(entry);
    const isNew = this.#fromTag.get(pattern) !== text;
    this.#fromTag.set(pattern, text);
    return isNew;
  }

  #set(pattern: string, entry: unknown, { baseUrl }: SettingContext): void {
    const { routes } = this.#routes;
    if (entry === null) {
      routes.delete(pattern);
      return;
    }
    const route = readRoute(pattern, entry, baseUrl, this.#problems);
    const hadRule = routes.get(pattern)?.requirements?.some((name) => !name.startsWith(UNREADABLE));
    if (hadRule && !route.requirements) {
      this.#problems.warn(
        `route ${quote(pattern)} was given again without its requirements, which no longer hold`,
        'Repeat them, or give "requirements": []',
      );
    }
    routes.set(pattern, route);
  }
}
