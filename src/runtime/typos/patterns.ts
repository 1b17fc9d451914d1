/** A pattern that carries a rule is read generously: if it matched nothing, its jobs would run without the rule. */

import { type Match, match } from '../../support/patterns.js';
import { isTypo } from '../../support/spelling.js';

const SPACE_AT_EDGE = /^\s|\s$|\s\.|\.\s|\p{Cf}/u;
const EMPTY_SEGMENT = /^$|^\.|\.$|\.\./;
const PART_WILDCARD = /[^.]\*|\*[^.]/;
const OTHER_SYNTAX = /[,;|^%?+\\{}()[\]'"]|\$$/;
const LEADING_NAME = /[\p{L}\d]+([-_. ][\p{L}\d]+)*/u;

export const isMalformed = (pattern: string): boolean =>
  [SPACE_AT_EDGE, EMPTY_SEGMENT, PART_WILDCARD, OTHER_SYNTAX].some((fault) => fault.test(pattern));

/** What a malformed pattern most likely stands for. */
const tidy = (pattern: string): string => pattern.replace(/[\s\p{Cf}]/gu, '').replace(/\b\.?\*+$|\.$/, '.*');

/** The match of a malformed pattern, as it was most likely meant. */
export const matchAsMeant = (pattern: string, type: string): Match | undefined =>
  isMalformed(pattern) ? match(tidy(pattern), type) : undefined;

/** Lower case, with a dot for the other separators that people use. */
const fold = (text: string): string => text.toLowerCase().replace(/\b[/:]/g, '.');

/** Whether the type holds the first name of the pattern, or of any in a list of them. */
export const mayCover = (pattern: string, type: string): boolean =>
  pattern
    .split(/[,;|]/)
    .filter((part) => part.trim())
    .some((part) => fold(type).includes(LEADING_NAME.exec(fold(part))?.[0] ?? ''));

/** Its match but for its case and separators, and, with `allowsTypos`, one typo in each long segment. */
export function nearlyMatches(pattern: string, type: string, allowsTypos: boolean): Match | undefined {
  const segments = fold(type).split('.');
  const parts = fold(pattern)
    .split('.')
    .map((part, index) => (allowsTypos && isTypo(part, segments[index] ?? '') ? segments[index] : part));
  return match(parts.join('.'), fold(type));
}
