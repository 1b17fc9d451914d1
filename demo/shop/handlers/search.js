import { element, post } from '../scripts/api.js';

export default async function search(job, { signal }) {
  const products = job.payload.query ? await post('search', job.payload, signal) : [];
  const items = products.map(({ name, price }) => element('li', `${name}, €${price}`));
  document.querySelector('#results').replaceChildren(...items);
  return { message: `${products.length} found` };
}
