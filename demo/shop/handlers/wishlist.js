import { post } from '../scripts/api.js';

export default async function saveForLater(job, { signal }) {
  await post('wishlist', job.payload, signal);
  return { message: 'Saved' };
}
