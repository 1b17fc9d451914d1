/** Once the global interfaces are filled, wrong names and payloads do not compile. */
import { type ErrorCode, getBridge, isQueueError, setRequirement } from 'nextmq/core';

declare global {
  interface NextMQJobs {
    'cart.add': { ean: string };
    'cart.clear': undefined;
  }
  interface NextMQRequirements {
    'consent:analytics': true;
    'signed-in': true;
  }
}

const bridge = getBridge();
bridge.enqueue('cart.add', { ean: '1' }, { requirements: ['consent:analytics', 'browser:online'] });
bridge.enqueue('cart.clear');
bridge.on('cart.add', (job) => job.payload.ean.length);
bridge.on('cart.*', (job) => job.type);
window.addEventListener('nextmq', ({ detail }) => detail.type === 'cart.add' && detail.payload.ean);
// biome-ignore lint/suspicious/noAssignInExpressions: the form that the docs give
(window.nextmq ||= [] as never).push({ type: 'cart.add', payload: { ean: '1' } });

// Built-in names need no declaration.
bridge.enqueue('cart.clear', undefined, { requirements: ['signed-in', 'consent:marketing', 'consent:preferences'] });

bridge.subscribe(({ error }): ErrorCode | undefined => (isQueueError(error) ? error.code : undefined));
// An error is still whatever a handler threw.
bridge.subscribe(({ error }) => (error as string | undefined)?.length);

// @ts-expect-error there is no such code
bridge.subscribe(({ error }) => isQueueError(error) && error.code === 'timed-out');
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
