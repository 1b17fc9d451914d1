import { wallClock } from '../support/wall-clock.js';
import type { Port, Rules } from '../types/port.js';
import { mayWrite } from './describe-job.js';
import { formatRecord, parseRecord, type StoredRecord } from './records.js';

/** Browsers count two bytes for each character, so one route may fill 1 MB, and all together half as much again. */
const ROUTE_CHARACTERS = 500_000;
const ALL_CHARACTERS = 750_000;
/** After a search for room has found none, this many milliseconds pass before the next. */
const SEARCH_AGAIN_AFTER = 1000;

const allKeys = (): string[] => Object.keys(localStorage).filter((key) => key.startsWith('nextmq['));

/** A record of any instance and format, as far as it can be read. */
function peek(text: string | null): Partial<StoredRecord> {
  try {
    return Object(JSON.parse(text ?? ''));
  } catch {
    return {};
  }
}

/** One instance's part of `localStorage`. A name is `job:<id>`, `key:<dedupe key>` or `pause:<URL>`. */
export class RecordStore {
  readonly prefix: string;
  readonly #port: Port;
  /** Of the records of all instances. Only `#note` changes a size, and keeps the two sums, on which the caps rest. */
  readonly #sizes = new Map<string, [size: number, type: string | undefined]>();
  /** Of this instance's jobs. */
  readonly #totalByType = new Map<string, number>();
  #total = 0;
  #fullAtMonotonic = -Infinity;

  constructor(port: Port) {
    this.#port = port;
    this.prefix = `nextmq[${port.name}]`;
  }

  /** Deletes the record instead if it has expired or is damaged. */
  read(name: string): StoredRecord | undefined {
    const key = this.prefix + name;
    const text = localStorage.getItem(key);
    try {
      const record = text === null ? undefined : parseRecord(name, text);
      this.#note(key, text, record?.job?.type);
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
    const type = record.job?.type;
    if (this.#put(key, text, type)) return true;
    if (this.#port.now() < this.#fullAtMonotonic + SEARCH_AGAIN_AFTER) return false;
    this.#makeRoom();
    const isWritten = this.#put(key, text, type);
    if (!isWritten) this.#fullAtMonotonic = this.#port.now();
    return isWritten;
  }

  /** Writes a record that holds for this many milliseconds, if the `persist` rule allows. */
  writeNote(name: string, v: StoredRecord['v'], milliseconds: number, rules: Rules): void {
    if (!mayWrite(this.#port, rules)) return;
    this.write(name, { v, expiresAt: wallClock() + milliseconds, persist: rules.persist || true });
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

  /** Takes note of the size of another instance's record. */
  measure(key: string): void {
    this.#note(key, localStorage.getItem(key));
  }

  /** For when records have gone that were not removed here. */
  forgetSizes(): void {
    this.#sizes.clear();
    this.#totalByType.clear();
    this.#total = 0;
    this.#fullAtMonotonic = -Infinity;
  }

  #hasRoom(size: number, type: string | undefined): boolean {
    if (this.#total + size > ALL_CHARACTERS) return false;
    if (this.#total + size <= ROUTE_CHARACTERS || !type) return true;
    const { pattern } = this.#port.rules(type);
    let used = 0;
    for (const [other, total] of this.#totalByType) if (this.#port.rules(other).pattern === pattern) used += total;
    return used + size <= ROUTE_CHARACTERS;
  }

  #put(key: string, text: string, type: string | undefined): boolean {
    // A record that exists may always be updated: it grows by a few characters at most.
    if (!this.#sizes.has(key) && !this.#hasRoom(key.length + text.length, type)) return false;
    try {
      localStorage.setItem(key, text);
    } catch {
      return false;
    }
    this.#note(key, text, type);
    return true;
  }

  #makeRoom(): void {
    this.forgetSizes();
    for (const key of allKeys()) {
      const text = localStorage.getItem(key);
      const { expiresAt = Infinity, job } = peek(text);
      if (expiresAt <= wallClock()) localStorage.removeItem(key);
      else this.#note(key, text, key.startsWith(this.prefix) && typeof job?.type === 'string' ? job.type : undefined);
    }
  }

  #note(key: string, text: string | null, type?: string): void {
    const size = text === null ? 0 : key.length + text.length;
    const [before = 0, typeBefore] = this.#sizes.get(key) ?? [];
    this.#count(-before, typeBefore);
    this.#count(size, type);
    if (size) this.#sizes.set(key, [size, type]);
    else this.#sizes.delete(key);
  }

  #count(size: number, type: string | undefined): void {
    this.#total += size;
    if (type) this.#totalByType.set(type, (this.#totalByType.get(type) ?? 0) + size);
  }
}
