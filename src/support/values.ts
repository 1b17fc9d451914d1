/** Checks on a value from outside. They stand apart from fields.ts, whose readers a bundler cannot leave out. */

export type Input = Record<string, unknown>;

export const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';

/** Whether it is an object of named fields: not a list, a Map or a promise. An empty list is how PHP writes `{}`. */
export function isRecord(value: unknown): value is Input {
  if (typeof value !== 'object' || !value || 0 in value) return false;
  return Array.isArray(value) || !(Symbol.iterator in value || value instanceof Promise);
}

/** Gives the object, also from its JSON. */
export function toRecord(value: unknown): Input | undefined {
  try {
    // `trim` also takes off a byte-order mark.
    const parsed = typeof value === 'string' ? JSON.parse(value.trim()) : value;
    return isRecord(parsed) ? parsed : undefined;
  } catch {
    return undefined;
  }
}

export function toNames(value: unknown): string[] | undefined {
  const list: unknown[] = Array.isArray(value) ? [...value] : [value];
  return list.every(isText) ? list : undefined;
}
