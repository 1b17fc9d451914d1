import type { Answer } from './reading.js';

/** The granted categories with commas between them, or nothing if there is no answer. */
type Grants = string | undefined;

const answerIn = (grants: Grants, category: string): Answer => grants?.split(',').includes(category);

/**
 * Decides between what a tool says on this page and what its cookie says. A cookie that has changed since the tool last
 * reported was written by another page, and wins. Otherwise the two must agree.
 */
export function createReconciler(): (reported: Grants, stored: Grants) => (category: string) => Answer {
  let last: { reported: Grants; stored: Grants; isCookieNewer: boolean } | undefined;
  return (reported, stored) => {
    if (!last || last.reported !== reported) last = { reported, stored, isCookieNewer: false };
    last.isCookieNewer ||= last.stored !== stored;
    const first = last.isCookieNewer ? stored : reported;
    return (category) => {
      const answer = answerIn(first, category);
      return answer === answerIn(stored ?? first, category) ? answer : undefined;
    };
  };
}
