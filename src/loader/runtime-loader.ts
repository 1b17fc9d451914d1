import { importUrl } from '../support/import-url.js';
import { logError } from '../support/messages.js';
import type { Config } from '../types/bridge.js';
import type { Page } from '../types/link.js';
import { page } from './page.js';

interface RuntimeModule {
  default(page: Page): void;
}

let runtime: Config['runtime'];
let baseUrl: string;
let isWanted: boolean;

const tryRuntime = async (failures: number): Promise<void> => {
  try {
    if (!page.update) {
      const module = await (typeof runtime === 'function'
        ? runtime()
        : importUrl(new URL(runtime as string, baseUrl).href, failures));
      (module as RuntimeModule).default(page);
    }
  } catch (error) {
    if (failures === 3) logError('cannot load runtime', runtime, '(set data-runtime; no type=module)', error);
    setTimeout(tryRuntime, failures < 6 ? 500 << failures : 30_000, failures + 1);
  }
};

/**
 * Without a location: fetches the runtime unless that is under way, and tries until it is there. With one: says where
 * the runtime is, and if it is already wanted, tries that place at once.
 */
export type FetchRuntime = (location?: Config['runtime']) => void;

export const fetchRuntime: FetchRuntime = (location) => {
  if (location) {
    runtime = location;
    baseUrl = document.baseURI;
    if (isWanted) tryRuntime(0);
  } else if (!isWanted) {
    isWanted = true;
    tryRuntime(0);
  }
};
