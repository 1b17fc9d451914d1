const empty = { cart: 0, views: 0, orders: 0, checkouts: 0, saved: new Set<string>() };

// On the global object, because Next.js may load this module once for pages and once for actions.
const holder: typeof globalThis & { shop?: typeof empty } = globalThis;
holder.shop ??= empty;

/** The server's data. It has one visitor, and is gone when the server stops. */
export const shop = holder.shop;
