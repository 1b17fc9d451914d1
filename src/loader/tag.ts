import type { Config } from '../types/bridge.js';
import { install } from './install.js';
import { whenIdle } from './when-idle.js';

const script = document.currentScript as HTMLScriptElement | null;
const attributes = script?.dataset || {};

install();
const bridge = window.nextmq.instance(attributes.eventName || 'nextmq');

// The runtime parses the map, so that a fault in it gets a full message.
bridge.configure({
  handlers: attributes.handlers,
  runtime: attributes.runtime || (script?.src && new URL('runtime.js', script.src).href),
} as Config);

if (attributes.load === 'eager') bridge.ready();
else if (attributes.load !== 'demand') whenIdle(bridge.ready);
