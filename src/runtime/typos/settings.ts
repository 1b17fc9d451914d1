/** Settings whose name is wrong, or that stand in the wrong place. */
import { toNames } from '../../support/fields.js';
import { resembles } from '../../support/spelling.js';
import { meansRequirements, mentionsRule, resemblesRequirements } from './rule-names.js';

const withoutPrefix = (name: string): string => name.replace(/^data-/, '');

/** Others put attributes on scripts too, so an unknown one counts only if it may hold a rule. */
export function mayBeSetting(attribute: string, value: string): boolean {
  const word = withoutPrefix(attribute);
  const isNearMiss = ['handlers', 'consent', 'lanes', 'frames'].some((name) => resembles(word, name));
  return isNearMiss || resemblesRequirements(word) || mentionsRule(value);
}

/** What an unknown setting stands for: the handler map, a rule for no route in particular, or nothing. */
export function guessSetting(name: string, value: unknown): 'handlers' | 'rule' | undefined {
  const word = withoutPrefix(name);
  if (resembles(word, 'handlers') || /^(routes?|rules?)$/.test(word)) return 'handlers';
  return meansRequirements(word) || mentionsRule(value) ? 'rule' : undefined;
}

/** As in `{ 'analytics.view': '/view.js', requirements: 'consent' }`. */
export const isStrayRule = (pattern: string, value: unknown): boolean =>
  resemblesRequirements(pattern) && !!toNames(value) && !/\/|\.m?js/.test(`${value}`);
