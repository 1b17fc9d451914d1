/** While the global interfaces are empty, any name is accepted. */
import { getBridge, type Handler, type Job, type JobStatus, NEXTMQ_EVENT_NAME, type Processor } from 'nextmq/core';
import 'nextmq/devtools';

getBridge().enqueue('anything', 1, { requirements: ['any name'] });
window.nextmq.push({ type: 'anything' });
window.addEventListener(NEXTMQ_EVENT_NAME, (event) => event.detail.type.length);
document.createElement('nextmq-devtools').theme = 'dark';

const addToCart = (job: Job<{ ean: string }>): number => job.payload.ean.length;
export const processor: Processor = (job) => addToCart(job);
export const handler: Handler<{ ean: string }> = (job, { store }) =>
  store<{ tries: number }>('cart').init('tries', () => job.payload.ean.length);

// @ts-expect-error a job needs a type
window.nextmq.push({ payload: 1 });
// @ts-expect-error a delay is a number
window.nextmq.enqueue('anything', 1, { delay: 'soon' });
// @ts-expect-error a sender cannot name a URL
window.nextmq.enqueue('anything', 1, { url: '/handler.js' });
// @ts-expect-error there is no such status
export const status: JobStatus = 'done';
// @ts-expect-error the store's shape has no such key
export const wrongKey: Handler = (_job, { store }) => store<{ tries: number }>('cart').get('other');
// @ts-expect-error there is no such theme
document.createElement('nextmq-devtools').theme = 'blue';
