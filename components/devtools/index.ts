export type { DevToolsElement } from './attributes.js';
