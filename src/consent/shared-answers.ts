import { wallClock } from '../support/wall-clock.js';
import { readItem, tryCall } from './browser-storage.js';
import type { Answer } from './reading.js';

/** Epoch milliseconds. An answer that was there before anyone listened may be this old. */
export const pageStart = (): number => Math.floor(performance.timeOrigin);

/** `default` is a grant that the visitor did not give. */
export type SharedAnswer = Answer | 'default';

interface TimedAnswer {
  answer: SharedAnswer;
  /** Epoch milliseconds. */
  at: number;
}

function parseEntry(text: string | null): TimedAnswer {
  const [answer, at] = (text ?? '').split('_');
  return { answer: ([true, false, 'default'] as const).find((known) => `${known}` === answer), at: +at || 0 };
}

/**
 * The answers of a tool that answers only from its page's memory, and so never learns what the visitor did elsewhere.
 * Each page stores what its tool says in one localStorage item, and takes from there whatever is newer than its own.
 */
export class SharedAnswers {
  readonly #item: string;
  /**
   * The newest answer for each category, from any page. `record` and `#mergeStored` never replace one with an older
   * grant, or a stale tab could undo a withdrawal.
   */
  readonly #answers = new Map<string, TimedAnswer>();
  /** The item as it was last merged. While it is the same, `refresh` parses nothing. */
  #lastText = '';

  /** `readStorage` gives a text that changes whenever the tool's stored answer does. */
  constructor(source: string, readStorage: () => string) {
    this.#item = `nextmq:consent:${source}`;
    this.#doubtAfterBack(readStorage);
  }

  /** Takes what the tool has said at some time after `since`. A refusal counts as new, and all else as that old. */
  record(answers: Map<string, SharedAnswer>, since: number): void {
    const entries = this.#mergeStored();
    const now = wallClock();
    for (const [category, answer] of answers) {
      const known = this.#answers.get(category);
      const stored = parseEntry(entries.get(category)).answer;
      const isOutdated = known && known.at > since && known.at <= now;
      if (answer !== false && isOutdated) continue;
      // The want of an answer only ever takes a grant away. So nothing is stored before the first answer.
      if (answer === undefined && !known?.answer && !stored) continue;
      // A default gives way to the visitor's yes on an open page, and to their last refusal, however old.
      if (answer === 'default' && (known?.answer === true || stored === false)) continue;
      const at = answer === false ? now : since;
      this.#answers.set(category, { answer, at });
      entries.set(category, `${answer}_${at}`);
    }
    if (`${entries}` !== this.#lastText) tryCall(() => localStorage.setItem(this.#item, `${entries}`));
  }

  /** Whether the last answer that any page has stored is a refusal, however old. */
  wasRefused(category: string): boolean {
    return parseEntry(this.#mergeStored().get(category)).answer === false;
  }

  /** Takes what other pages have stored since. */
  refresh(): void {
    if (readItem(this.#item) !== this.#lastText) this.#mergeStored();
  }

  answerFor(category: string): SharedAnswer {
    return this.#answers.get(category)?.answer;
  }

  #mergeStored(): URLSearchParams {
    this.#lastText = readItem(this.#item);
    const entries = new URLSearchParams(this.#lastText);
    for (const [category, text] of entries) {
      const entry = parseEntry(text);
      const known = this.#answers.get(category);
      // Another page starts with its default, which says nothing against an answer here.
      if (entry.answer === 'default' && known?.answer !== undefined) continue;
      const isNewer = entry.at > (known?.at ?? pageStart());
      // An entry from the future was stored before the clock was put back.
      if (isNewer && entry.at <= wallClock() + 1000) this.#answers.set(category, entry);
    }
    return entries;
  }

  /** The pages in between may have shared nothing. If they changed the storage, a grant needs a newer answer. */
  #doubtAfterBack(readStorage: () => string): void {
    let leftWith: string | undefined;
    const leave = (): void => {
      this.refresh();
      leftWith = readStorage();
    };
    const comeBack = (): void => {
      if (leftWith !== undefined && leftWith !== readStorage()) {
        for (const entry of this.#answers.values()) entry.answer &&= undefined;
      }
      leftWith = undefined;
    };
    addEventListener('pagehide', (event) => event.persisted && leave());
    // By now the page's own listeners have stored what they wanted to.
    addEventListener('freeze', () => leftWith !== undefined && leave(), true);
    addEventListener('resume', comeBack, true);
    addEventListener('pageshow', comeBack, true);
  }
}
