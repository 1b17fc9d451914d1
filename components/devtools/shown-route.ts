/** All that DevTools may show or export of a route. Views get nothing else, so none of them can give away a token. */
import type { Port, RouteEntry } from '../../src/types/link.js';
import { tryOr } from './values.js';

/** The fields that are shown as they are. */
export const PLAIN_RULES = [
  'credentials',
  'ifRefused',
  'timeout',
  'retries',
  'retryDelay',
  'lane',
  'persist',
  'preload',
] as const;

/** A list of what is allowed, because a route in the buffer may hold its token under a mistyped name. */
const SHOWN = ['url', 'load', 'post', 'copyTo', 'requirements', 'isReserved', ...PLAIN_RULES] as const;

export interface ShownRoute extends Pick<RouteEntry, (typeof SHOWN)[number] | 'batch'> {
  headerNames?: string[];
  hasBody?: true;
}

/** A function is never called, since it may use up a token. The post chunk knows the names that it last gave. */
function headerNames(route: RouteEntry, port: Port | undefined): string[] {
  if (typeof route.headers === 'function') return port?.carrier?.headerNames?.(route) ?? [];
  return [...new Headers(route.headers as HeadersInit).keys()];
}

export const toShownRoute = (route: RouteEntry, port?: Port): ShownRoute => ({
  ...Object.fromEntries(SHOWN.map((name) => [name, route[name]])),
  batch: route.batch && { size: route.batch.size, wait: route.batch.wait },
  headerNames: route.headers ? tryOr(() => headerNames(route, port), []) : undefined,
  hasBody: route.body ? true : undefined,
});
