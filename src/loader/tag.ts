import { whenIdle } from '../support/when-idle.js';
import type { Config } from '../types/bridge.js';
import { install } from './install.js';
import { fetchRuntime } from './runtime-loader.js';

const tag = document.currentScript as HTMLScriptElement | null;
const attributes = tag?.dataset || {};

install(fetchRuntime);
const bridge = window.nextmq.instance(attributes.eventName || 'nextmq');

// The runtime reads the map and the rest of the tag, so that a fault in them gets a full message.
bridge.configure({
  tag,
  handlers: attributes.handlers,
  runtime: attributes.runtime || (tag?.src && new URL('runtime.js', tag.src).href),
} as Config);

if (attributes.load === 'eager') bridge.ready();
else if (attributes.load !== 'demand') whenIdle(bridge.ready);
