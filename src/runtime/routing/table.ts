import { type Match, match } from '../../support/patterns.js';
import type { Handler } from '../../types/handler.js';
import type { RouteEntry } from '../../types/port.js';
import { isOdd, tidy } from './pattern-slips.js';

/** All that has been said about types. */
export interface Table {
  readonly routes: ReadonlyMap<string, RouteEntry>;
  readonly handlers: ReadonlySet<[pattern: string, handler: Handler]>;
  readonly processor: Handler | undefined;
}

export type Hit = Match & { pattern: string; entry: RouteEntry | Handler };

export const hasHandler = (route: RouteEntry): boolean => !!(route.load || route.url || route.post);

/** Least specific first, so that each overrides those before it. The sort is stable, so `on()` follows the map. */
export function findHits({ routes, handlers }: Table, type: string): Hit[] {
  const hits: Hit[] = [];
  for (const [pattern, entry] of [...routes, ...handlers]) {
    const isSlip = typeof entry !== 'function' && entry.requirements?.length && isOdd(pattern);
    const found = match(pattern, type) ?? (isSlip ? match(tidy(pattern), type) : undefined);
    if (found) hits.push({ ...found, pattern, entry });
  }
  return hits.sort((first, second) => first.specificity - second.specificity);
}
