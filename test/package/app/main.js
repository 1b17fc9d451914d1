import { getBridge, setRequirement } from 'nextmq/core';
import 'nextmq/devtools';

const bridge = getBridge();
bridge.configure({
  handlers: { bundled: { load: () => import('./bundled.js'), persist: true }, mapped: '/handler.js' },
});
document.body.append(document.createElement('nextmq-devtools'));

const ids = ['bundled', 'mapped'].map((type) => bridge.enqueue(type, type, { requirements: 'consent' }));
setRequirement('consent', true);
window.results = Promise.all(ids.map(bridge.result));
