import type { Rules } from '../types/port.js';

const USUAL_SIZE = 100;

/** The most jobs in one request of a `post` route. */
export const batchSize = ({ batch }: Rules): number => Math.floor(batch.size ?? USUAL_SIZE);
