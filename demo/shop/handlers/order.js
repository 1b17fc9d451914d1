import { post } from '../scripts/api.js';

export default async function placeOrder(job, { signal }) {
  await post('orders', job.payload, signal);
  return { message: 'Counted' };
}
