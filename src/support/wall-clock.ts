/** A time on the wall clock. The compiler keeps it apart from the two kinds in clock.ts. */
export type EpochTime = number & { readonly clock?: 'wall' };

/** Epoch milliseconds, for stamps and stored records and never for a wait. Some pages make `Date.now` return a Date. */
export const wallClock = (): EpochTime => +Date.now();
