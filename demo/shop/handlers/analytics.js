import { post } from '../scripts/api.js';

export default async function track({ type, payload, createdAt }, { signal }) {
  await post('analytics', { type, payload, createdAt }, signal);
  return { message: 'Sent' };
}
