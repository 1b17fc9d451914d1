import { match } from '../../support/patterns.js';
import type { Hit, Table } from '../../support/route-table.js';
import { matchAsMeant } from '../typos/index.js';

/** Least specific first, so that each overrides those before it. The sort is stable, so `on()` follows the map. */
export function findHits({ routes, handlers }: Table, type: string): Hit[] {
  const hits: Hit[] = [];
  const handlerRules = [...handlers].flatMap(([pattern, , rules]) => (rules ? [[pattern, rules] as const] : []));
  for (const [pattern, entry] of [...routes, ...handlerRules, ...handlers]) {
    const hasRule = typeof entry !== 'function' && entry.requirements?.length;
    const found = match(pattern, type) ?? (hasRule ? matchAsMeant(pattern, type) : undefined);
    if (found) hits.push({ ...found, pattern, entry });
  }
  return hits.sort((first, second) => first.specificity - second.specificity);
}
