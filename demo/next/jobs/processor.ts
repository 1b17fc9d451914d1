'use client';

import type { Processor } from 'nextmq';
import { checkOut, count, save, search } from './actions';

export const processor: Processor = async (job) => {
  switch (job.type) {
    case 'cart.add': {
      const handler = await import('./handlers/cart-add');
      return handler.default(job);
    }
    case 'dialog.stores': {
      const handler = await import('./handlers/stores-dialog');
      return handler.default(job);
    }
    case 'search':
      return search(job.payload.query);
    case 'analytics.view':
      return count('views');
    case 'order.placed':
      return count('orders');
    case 'wishlist.save':
      return save(job.payload.ean);
    case 'cart.checkout':
      return checkOut();
    default:
      throw new Error(`The shop has no job of type ${job.type}`);
  }
};
