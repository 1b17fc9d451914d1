import { quote, warnOnce } from './errors.js';

/** What a field must be, and a function that gives its clean value, or `undefined` if it is not that. */
export type Field = [expected: string, read: (value: unknown) => unknown];

/** A field that is `0` here is known, and the caller's business. */
export type Fields = Record<string, Field | 0>;

type Fault = (problem: string, name?: string) => void;

const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';

/** Gives the object, also from its JSON. Lists do not count. */
export const toRecord = (value: unknown): Record<string, unknown> | undefined => {
  try {
    // `trim` also takes off a byte-order mark.
    const parsed = isText(value) ? JSON.parse(value.trim()) : value;
    if (typeof parsed === 'object' && !(0 in parsed)) return parsed;
  } catch {}
};

const accept = (expected: string, test: (value: unknown) => unknown): Field => [
  expected,
  (value) => (test(value) ? value : undefined),
];

const atLeast = (least: number, expected = `a number >= ${least}`): Field => [
  expected,
  (value) => ((typeof value === 'number' || isText(value)) && +value >= least ? +value : undefined),
];

export const text = accept('a string', isText);
export const callback = accept('a function', (value) => typeof value === 'function');
export const flagOrName = accept('a string or boolean', (value) => typeof value === 'boolean' || isText(value));
export const number = atLeast(-Infinity, 'a number');
export const amount = atLeast(0);
export const count = atLeast(1);
export const record: Field = ['an object or JSON', toRecord];
export const key: Field = ['a string', (value) => (Number.isFinite(value) || isText(value) ? `${value}` : undefined)];
export const names: Field = ['strings', (value) => ([value].flat().every(isText) ? [value].flat() : undefined)];

/** Copies the clean value of each known field from `input` to `output`. `null` and `''` count as absent. */
export const readFields = (
  input: Record<string, unknown>,
  fields: Fields,
  subject: string,
  output: object,
  fault: Fault,
): void => {
  for (const name in input) if (!Object.hasOwn(fields, name)) warnOnce(`${subject}: unknown field ${quote(name)}`);
  for (const name in fields) {
    const field = fields[name];
    const value = input[name] ?? '';
    if (field && value !== '') {
      const clean = field[1](value);
      if (clean !== undefined) {
        (output as Record<string, unknown>)[name] = clean;
      } else {
        const shown = typeof value === 'number' ? value : isText(value) ? quote(value) : typeof value;
        fault(`${name} must be ${field[0]}, got ${shown}`, name);
      }
    }
  }
};
