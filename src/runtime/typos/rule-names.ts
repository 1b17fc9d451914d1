/** Tells a mistyped rule from a field that is merely unknown. */
import { letters, resembles } from '../../support/spelling.js';

const OTHER_WORDS = /^(reqs?|needs?|consents?|gates?|waits?for|dependson|(needs?|requires?d?)consent|prerequisites?)$/;

export const resemblesRequirements = (name: string): boolean =>
  resembles(name, 'requirements') || resembles(name, 'requires');

/** Whether a field of this name, on a route or a job, can only mean `requirements`. */
export const meansRequirements = (name: string): boolean =>
  resemblesRequirements(name) || OTHER_WORDS.test(letters(name));

export const isConsent = (name: string): boolean => /^consent(:|$)/.test(name);

/** Deeper down, `required` is more likely a form's than a rule. */
const isNestedRule = (name: string, value: unknown): boolean =>
  name !== 'required' && typeof (value ?? false) !== 'boolean' && resemblesRequirements(name);

/** Whether requirements stand somewhere in this value, or in this text that is something like JSON. */
export function mentionsRule(value: unknown, depth = 3): boolean {
  if (typeof value === 'string') return value.includes('{') && /requi\w{0,9}\W{0,9}[:"']/i.test(value);
  if (typeof value !== 'object' || !value || !depth) return false;
  return Object.entries(value instanceof Map ? [...value.values()] : value).some(
    ([name, inner]) => isNestedRule(name, inner) || (typeof inner === 'object' && mentionsRule(inner, depth - 1)),
  );
}
