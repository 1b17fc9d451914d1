import type { Port } from '../types/link.js';
import { formatRecord, parseRecord, type StoredRecord } from './records.js';

/** Browsers count two bytes for each character, so this is 1 MB. */
const MOST_CHARACTERS = 500_000;

/** One instance's part of `localStorage`. A name is `job:<id>` or `key:<dedupe key>`. */
export interface Shelf {
  /** Deletes the record instead if it has expired or is damaged. */
  _read(name: string): StoredRecord | undefined;
  /** Throws if storage is blocked or full. */
  _write(name: string, record: StoredRecord): void;
  _remove(name: string): void;
  /** Measures all records afresh, and returns this instance's names. */
  _list(): string[];
  /** Takes note of a key's size, after another tab has changed it. Returns its name if it is this instance's. */
  _measure(key: string): string | undefined;
}

export const openShelf = (port: Port, prefix: string): Shelf => {
  const sizes = new Map<string, number>();
  let total = 0;

  const measure = (key: string): string | undefined => {
    const text = key.startsWith('nextmq[') && localStorage.getItem(key);
    total -= sizes.get(key) || 0;
    sizes.delete(key);
    if (text) {
      sizes.set(key, key.length + text.length);
      total += key.length + text.length;
    }
    if (key.startsWith(prefix)) return key.slice(prefix.length);
  };

  const remove = (name: string): void => {
    localStorage.removeItem(prefix + name);
    measure(prefix + name);
  };

  return {
    _read: (name) => {
      const text = localStorage.getItem(prefix + name);
      if (text === null) return;
      try {
        const record = parseRecord(name, text);
        if (!record || record.expiresAt > Date.now()) return record;
      } catch {
        port.warn('removed a damaged record from storage');
      }
      remove(name);
    },
    _write: (name, record) => {
      const key = prefix + name;
      const text = formatRecord(record);
      // A record that exists may always be updated: it grows by a few characters at most.
      if (!sizes.has(key) && total + key.length + text.length > MOST_CHARACTERS) throw new Error();
      localStorage.setItem(key, text);
      measure(key);
    },
    _remove: remove,
    _list: () => {
      sizes.clear();
      total = 0;
      return Object.keys(localStorage).flatMap((key) => measure(key) || []);
    },
    _measure: measure,
  };
};
