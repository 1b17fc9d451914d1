/** Once the global interfaces are filled, wrong names and payloads do not compile. */
import { getBridge, setRequirement } from 'nextmq/core';

declare global {
  interface NextMQJobs {
    'cart.add': { ean: string };
    'cart.clear': undefined;
  }
  interface NextMQRequirements {
    'consent:analytics': true;
  }
}

const bridge = getBridge();
bridge.enqueue('cart.add', { ean: '1' }, { requirements: ['consent:analytics', 'browser:online'] });
bridge.enqueue('cart.clear');
bridge.on('cart.add', (job) => job.payload.ean.length);
bridge.on('cart.*', (job) => job.type);
window.addEventListener('nextmq', ({ detail }) => detail.type === 'cart.add' && detail.payload.ean);

// @ts-expect-error an unknown type
bridge.enqueue('cart.ad', { ean: '1' });
// @ts-expect-error a wrong payload
bridge.enqueue('cart.add', { ean: 1 });
// @ts-expect-error a missing payload
bridge.enqueue('cart.add');
// @ts-expect-error a wrong payload, through push
window.nextmq.push({ type: 'cart.add', payload: {} });
// @ts-expect-error a field that the payload lacks
bridge.on('cart.add', (job) => job.payload.sku);
// @ts-expect-error an unknown requirement
setRequirement('consent:analytic', true);
// @ts-expect-error an unknown requirement on a job
bridge.enqueue('cart.clear', undefined, { requirements: ['consent'] });
// @ts-expect-error an unknown requirement on a route
bridge.configure({ handlers: { 'cart.*': { requirements: 'consent' } } });
