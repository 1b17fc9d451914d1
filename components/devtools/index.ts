export type { DevToolsElement } from './attributes.js';

// Lit needs a DOM and registers a Trusted Types policy as it loads, so it is not run on a server or a second time.
// The build inlines this import.
if (typeof customElements !== 'undefined' && !customElements.get('nextmq-devtools')) import('./element.js');
