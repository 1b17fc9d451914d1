/** Finds the routes that do not match a type, but whose rule may have been meant for it. */
import { UNREADABLE } from '../../support/keys.js';
import { match } from '../../support/patterns.js';
import { type Hit, hasHandler, type Table } from '../../support/route-table.js';
import type { RouteEntry } from '../../types/port.js';
import { isMalformed, mayCover, nearlyMatches } from './patterns.js';

interface NearMiss {
  pattern: string;
  route: RouteEntry;
  /** The pattern is sound, and may be meant for other types. A handler that fits it would show that. */
  isGuess: boolean;
}

/** A pattern that fits a handler's is taken to be spelt as it was meant. */
const guardsAHandler = (pattern: string, { routes, handlers }: Table): boolean =>
  [...[...routes].filter(([, route]) => hasHandler(route)), ...handlers].some(([other]) => match(pattern, other));

function isNearMiss(pattern: string, table: Table, type: string, hits: Hit[]): boolean {
  const mayLackWildcard = !pattern.includes('.') && match(`${pattern}.*`, type);
  const guess = nearlyMatches(pattern, type, true) ?? mayLackWildcard;
  if (!guess || (!nearlyMatches(pattern, type, false) && guardsAHandler(pattern, table))) return false;
  // The type has a rule of its own.
  return !hits.some(({ entry, specificity }) => 'requirements' in entry && specificity >= guess.specificity);
}

export function findNearMisses(table: Table, type: string, hits: Hit[]): NearMiss[] {
  const found: NearMiss[] = [];
  for (const [pattern, route] of table.routes) {
    if (!route.requirements?.length || hits.some(({ entry }) => entry === route)) continue;
    if (isMalformed(pattern)) {
      if (mayCover(pattern, type)) found.push({ pattern, route, isGuess: false });
    } else if (!hasHandler(route) && route.requirements.some((name) => name.startsWith(UNREADABLE))) {
      // As in `{ analytics: { view: { requirements } } }`.
      if (type.startsWith(`${pattern}.`)) found.push({ pattern, route, isGuess: false });
    } else if (isNearMiss(pattern, table, type, hits)) {
      found.push({ pattern, route, isGuess: true });
    }
  }
  return found;
}
