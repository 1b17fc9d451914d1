/** The shapes that routing and typos share. */

import type { Handler } from '../types/handler.js';
import type { HandlerEntry, RouteEntry } from '../types/port.js';
import type { Match } from './patterns.js';

/** All that has been said about types. */
export interface Table {
  readonly routes: ReadonlyMap<string, RouteEntry>;
  readonly handlers: ReadonlySet<HandlerEntry>;
  readonly processor: Handler | undefined;
}

/** A route or an `on()` handler whose pattern matches a type. */
export type Hit = Match & { pattern: string; entry: RouteEntry | Handler };

export const hasHandler = (route: RouteEntry): boolean => !!(route.load || route.url || route.post);
