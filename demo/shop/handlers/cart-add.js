import { post } from '../scripts/api.js';

export default async function addToCart(job, { signal }) {
  const { name, count } = await post('cart', job.payload, signal);
  return { count, message: `${name} added` };
}
