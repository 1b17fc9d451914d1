import { post } from '../scripts/api.js';

export default async function upload({ payload: { parts } }, { progress, signal }) {
  for (let part = 1; part <= parts; part++) {
    await post('upload', { part }, signal);
    progress(part / parts);
  }
  return { message: 'Uploaded' };
}
