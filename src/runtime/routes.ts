import type { Handler } from '../types/handler.js';
import type { RouteEntry } from '../types/link.js';
import { remember } from './maps.js';
import type { QueueState, ResolvedRoute } from './model.js';
import { type Match, match } from './patterns.js';

const resolve = (queue: QueueState, type: string): ResolvedRoute => {
  const route: ResolvedRoute = {
    requirements: [],
    timeout: 30_000,
    retries: 0,
    retryDelay: 1000,
    lane: 'default',
    handlers: queue.processor ? [queue.processor] : undefined,
  };
  const matches: [Match, string, RouteEntry | Handler][] = [];
  for (const [pattern, target] of [...queue.routes, ...queue.handlers]) {
    const found = match(pattern, type);
    if (found) matches.push([found, pattern, target]);
  }
  // Least specific first, so that each overrides those before it. The sort is stable, so `on()` follows the map.
  matches.sort(([first], [second]) => first._specificity - second._specificity);
  for (const [found, pattern, target] of matches) {
    if (typeof target === 'function') {
      route.handlers = matches.flatMap(([, other, handler]) =>
        other === pattern && typeof handler === 'function' ? handler : [],
      );
      route.source = undefined;
      route._params = found._params;
    } else {
      Object.assign(route, target, { requirements: route.requirements.concat(target.requirements || []) });
      if (target.load || target.url) {
        route.source = target.load || target.url;
        route._params = found._params;
      }
    }
  }
  return route;
};

/** Worked out once per type, until the routes change. */
export const routeOf = (queue: QueueState, type: string): ResolvedRoute =>
  queue._resolved.get(type) || remember(queue._resolved, type, resolve(queue, type));
