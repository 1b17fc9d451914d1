import type { Report } from '../types/port.js';
import { type Leftover, listFields, toNames } from './fields.js';
import { UNREADABLE } from './keys.js';
import { quote } from './messages.js';
import { meansRequirements, mentionsRule } from './near-miss.js';
import { resembles } from './spelling.js';

/**
 * Reports a field that a job or a route should not have, or whose value is wrong. Returns the requirements that it
 * stands for: those that were plainly meant, or else one that nothing meets.
 */
export function readSlip({ name, value, problem, known }: Leftover, subject: string, report: Report): string[] {
  const message = `${subject}: ${problem ?? `unknown field ${quote(name)}`}`;
  const fix = problem ? 'Correct it' : listFields(known);
  const isRule = meansRequirements(name) && value !== false;
  const meant = isRule && toNames(value);
  if (meant) {
    report(`${message}, read as "requirements"`, 'Rename it');
    return meant;
  }
  if (isRule || resembles(name, 'ifrefused') || mentionsRule(value)) {
    report(message, `Jobs wait until it is given again. ${fix}`);
    return [UNREADABLE + subject];
  }
  report(message, `It has no effect. ${fix}`);
  return [];
}
