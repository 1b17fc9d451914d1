/** The fields of a route that belong to `post`. */
import * as field from '../../support/fields.js';
import type { RouteEntry } from '../../types/port.js';
import type { Problems } from '../jobs/problems.js';

export const POST_FIELDS: Record<string, field.Field> = { post: field.text, batch: field.record };

export function checkPost(route: RouteEntry, subject: string, problems: Problems): void {
  if (route.post && (route.url || route.load))
    problems.warn(`${subject}: has a handler, so post is ignored`, 'Keep one');
}
