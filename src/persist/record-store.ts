import { wallClock } from '../support/wall-clock.js';
import type { Port } from '../types/port.js';
import { formatRecord, parseRecord, type StoredRecord } from './records.js';

/** Browsers count two bytes for each character, so this is 1 MB. */
const MOST_CHARACTERS = 500_000;
/** After a search for room has found none, this many milliseconds pass before the next. */
const SEARCH_AGAIN_AFTER = 1000;

const allKeys = (): string[] => Object.keys(localStorage).filter((key) => key.startsWith('nextmq['));

function hasExpired(text: string | null): boolean {
  try {
    return JSON.parse(text ?? '').expiresAt <= wallClock();
  } catch {
    return false;
  }
}

/** One instance's part of `localStorage`. A name is `job:<id>` or `key:<dedupe key>`. */
export class RecordStore {
  readonly prefix: string;
  readonly #port: Port;
  /** Of the records of all instances. Only `#note` changes a size, and keeps `#total` their sum, on which the cap rests. */
  readonly #sizes = new Map<string, number>();
  #total = 0;
  #fullAtMonotonic = -Infinity;

  constructor(port: Port) {
    this.#port = port;
    this.prefix = `nextmq[${port.name}]`;
  }

  /** Deletes the record instead if it has expired or is damaged. */
  read(name: string): StoredRecord | undefined {
    const text = this.measure(this.prefix + name);
    if (text === null) return undefined;
    try {
      const record = parseRecord(name, text);
      if (!record || record.expiresAt > wallClock()) return record;
    } catch {
      this.#port.warn(
        'removed a damaged record from storage',
        'Let no other script write keys that start with nextmq[',
      );
    }
    this.remove(name);
    return undefined;
  }

  /** Says whether there was room. */
  write(name: string, record: StoredRecord): boolean {
    const key = this.prefix + name;
    const text = formatRecord(record);
    if (this.#put(key, text)) return true;
    if (this.#port.now() < this.#fullAtMonotonic + SEARCH_AGAIN_AFTER) return false;
    this.#makeRoom();
    const isWritten = this.#put(key, text);
    if (!isWritten) this.#fullAtMonotonic = this.#port.now();
    return isWritten;
  }

  remove(name: string): void {
    localStorage.removeItem(this.prefix + name);
    this.#note(this.prefix + name, null);
  }

  /** This instance's names. The other instances' records are measured on the way. Throws if storage is blocked. */
  list(): string[] {
    const keys = allKeys();
    for (const key of keys) if (!key.startsWith(this.prefix)) this.measure(key);
    return keys.filter((key) => key.startsWith(this.prefix)).map((key) => key.slice(this.prefix.length));
  }

  /** Takes note of a key's size, and returns its text. */
  measure(key: string): string | null {
    const text = localStorage.getItem(key);
    this.#note(key, text);
    return text;
  }

  /** For when records have gone that were not removed here. */
  forgetSizes(): void {
    this.#sizes.clear();
    this.#total = 0;
    this.#fullAtMonotonic = -Infinity;
  }

  #put(key: string, text: string): boolean {
    // A record that exists may always be updated: it grows by a few characters at most.
    if (!this.#sizes.has(key) && this.#total + key.length + text.length > MOST_CHARACTERS) return false;
    try {
      localStorage.setItem(key, text);
    } catch {
      return false;
    }
    this.#note(key, text);
    return true;
  }

  #makeRoom(): void {
    this.forgetSizes();
    for (const key of allKeys()) {
      if (!hasExpired(this.measure(key))) continue;
      localStorage.removeItem(key);
      this.#note(key, null);
    }
  }

  #note(key: string, text: string | null): void {
    const size = text === null ? 0 : key.length + text.length;
    this.#total += size - (this.#sizes.get(key) ?? 0);
    if (size) this.#sizes.set(key, size);
    else this.#sizes.delete(key);
  }
}
