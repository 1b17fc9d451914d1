import type { HandlerMap } from 'nextmq';

/** Routes without a URL only set rules. The processor handles the jobs. */
export const rules: HandlerMap = {
  'analytics.*': { requirements: 'consent:analytics' },
  'wishlist.save': { requirements: 'signed-in', persist: true },
  'cart.checkout': { retries: 2 },
};
