/** What a tool says about a category, before the site's setting and the opt-out signals have had their say. */

/** `true` is granted, `false` is refused, and `undefined` is not answered or in doubt. */
export type Answer = boolean | undefined;

/** Why jobs wait, where no answer by the visitor may change that. It is logged once a route or a job needs it. */
export interface Notice {
  problem: string;
  /** Without one, the fix is another mapping. */
  fix?: string;
  /** Set if the tool may only be slow. Such a notice is logged once it has lasted. */
  mayPass?: boolean;
  /** Set if the visitor has refused. Any other notice reads as not answered. */
  answer?: false;
}

/**
 * `true` is the visitor's own yes. Two more grants are not: `default` where nobody is asked, as outside the GDPR, and
 * `implied` while the banner is still open.
 */
export type Reading = Answer | 'default' | 'implied' | Notice;

export const isNotice = (reading: Reading): reading is Notice => typeof reading === 'object';

export const noCategory = (category: string, mayPass?: boolean): Notice => ({
  problem: `the tool has no category "${category}"`,
  mayPass,
});

export const notSet = (category: string): Notice => ({ problem: `the tool does not set "${category}"`, mayPass: true });

const WEAKEST_FIRST = [undefined, 'implied', 'default', true] as const;

/** What several categories say together: one refusal is enough, and a grant takes them all. */
export function weakest(readings: Reading[]): Reading {
  if (readings.includes(false)) return false;
  return readings.find(isNotice) ?? WEAKEST_FIRST.find((reading) => readings.includes(reading));
}
