import { wallClock } from '../support/wall-clock.js';
import type { Answer, Lookup } from './adapter.js';
import { readItem, tryCall } from './browser-storage.js';

/** Epoch milliseconds. An answer that was there before anyone listened may be this old. */
export const pageStart = (): number => Math.floor(performance.timeOrigin);

interface TimedAnswer {
  answer: Answer;
  /** Epoch milliseconds. */
  at: number;
}

function parseEntry(text: string | null): TimedAnswer {
  const [answer, at] = (text ?? '').split('_');
  return { answer: answer === 'true' || (answer === 'false' ? false : undefined), at: +at || 0 };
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
  /** The item as it was last merged. While it is the same, `read` parses nothing. */
  #lastText = '';

  /** `readStorage` gives a text that changes whenever the tool's stored answer does. */
  constructor(source: string, readStorage: () => string) {
    this.#item = `nextmq:consent:${source}`;
    this.#doubtAfterBack(readStorage);
  }

  /** Takes what the tool has said at some time after `since`. A refusal counts as new, and all else as that old. */
  record(answers: Map<string, Answer>, since: number): void {
    const entries = this.#mergeStored();
    const now = wallClock();
    for (const [category, answer] of answers) {
      const known = this.#answers.get(category);
      const isOutdated = known && known.at > since && known.at <= now;
      if (answer !== false && isOutdated) continue;
      // The want of an answer only ever takes a grant away. So nothing is stored before the first answer.
      if (answer === undefined && !known?.answer && !parseEntry(entries.get(category)).answer) continue;
      const at = answer === false ? now : since;
      this.#answers.set(category, { answer, at });
      entries.set(category, `${answer}_${at}`);
    }
    if (`${entries}` !== this.#lastText) tryCall(() => localStorage.setItem(this.#item, `${entries}`));
  }

  /** Takes a grant that the visitor did not give. It gives way to their last refusal, however old. */
  grantByDefault(category: string): void {
    const wasRefused = parseEntry(this.#mergeStored().get(category)).answer === false;
    if (!wasRefused) this.record(new Map([[category, true]]), pageStart());
  }

  read(): Lookup {
    if (readItem(this.#item) !== this.#lastText) this.#mergeStored();
    return (category) => this.#answers.get(category)?.answer;
  }

  #mergeStored(): URLSearchParams {
    this.#lastText = readItem(this.#item);
    const entries = new URLSearchParams(this.#lastText);
    for (const [category, text] of entries) {
      const entry = parseEntry(text);
      const isNewer = entry.at > (this.#answers.get(category)?.at ?? pageStart());
      // An entry from the future was stored before the clock was put back.
      if (isNewer && entry.at <= wallClock() + 1000) this.#answers.set(category, entry);
    }
    return entries;
  }

  /** The pages in between may have shared nothing. If they changed the storage, a grant needs a newer answer. */
  #doubtAfterBack(readStorage: () => string): void {
    let leftWith: string | undefined;
    const leave = (): void => {
      this.read();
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
