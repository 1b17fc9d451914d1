/** Errors of a page whose code a deploy has replaced. */

/** The name of Next.js's error for a Server Action that the new build lacks. Only a new page can get past it. */
export const UNKNOWN_ACTION = 'UnrecognizedActionError';

/** A failed `import()` in the words of webpack and Turbopack, Vite, Chromium and Firefox, and WebKit. */
const FAILED_IMPORT = /ChunkLoadError|Loading CSS chunk|preload CSS|dynamically imported module|module script failed/;

/** Whether a handler threw this for want of code. It may have wrapped the error in one of its own. */
export function isStaleCode(error: unknown): boolean {
  const { cause } = Object(error);
  return [error, cause].some((each) => {
    const { name, message } = Object(each);
    return name === UNKNOWN_ACTION || FAILED_IMPORT.test(`${name} ${message}`);
  });
}
