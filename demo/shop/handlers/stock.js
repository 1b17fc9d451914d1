import { post } from '../scripts/api.js';

export default async function checkStock(job, { attempt, signal }) {
  const { left } = await post('stock', job.payload, signal);
  return { message: `${left} in stock, on attempt ${attempt}` };
}
