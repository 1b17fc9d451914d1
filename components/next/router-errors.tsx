/** `redirect()` and `notFound()` throw, and the router knows their errors by the `digest`. */
import { lazy, type ReactNode, Suspense } from 'react';
import type { RouterError } from './navigation.js';

/** Next.js 14 writes `NOT_FOUND`, and later versions the status. */
const DIGEST = /^NEXT_(REDIRECT|NOT_FOUND|HTTP_ERROR_FALLBACK;404)/;

/** A chunk: few pages need it, and under the Pages Router it brings `next/navigation` along. */
const Navigation = lazy(() => import('./navigation.js'));

/** The JSX that makes the router act on one of its errors; `null` if it has acted, `undefined` for any other error. */
export function renderRedirect(thrown: unknown): ReactNode {
  const error: RouterError = Object(thrown);
  if (!DIGEST.test(error.digest)) return undefined;
  return error.handled ? null : (
    <Suspense>
      <Navigation error={error} />
    </Suspense>
  );
}
