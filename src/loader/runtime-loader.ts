import type { Config } from '../types/bridge.js';
import type { RuntimeModule } from '../types/link.js';
import { page } from './page.js';
import { report } from './report.js';

let runtime: Config['runtime'];
let baseUrl: string;
let loading: Promise<void> | undefined;

const tryRuntime = async (failures: number): Promise<void> => {
  try {
    if (!page.update) {
      // Firefox remembers a failed import by its URL, so each try has a fragment of its own.
      const module = await (typeof runtime === 'function'
        ? runtime()
        : import(/* webpackIgnore: true */ /* @vite-ignore */ `${new URL(runtime as string, baseUrl)}#${failures}`));
      (module as RuntimeModule).default(page);
    }
  } catch (error) {
    if (failures === 3) report('cannot load runtime', runtime, error);
    setTimeout(tryRuntime, failures < 6 ? 500 << failures : 30_000, failures + 1);
  }
};

/** Fetches the runtime unless that is under way, and tries until it is there. */
export const loadRuntime = (): unknown => (loading ||= tryRuntime(0));

/** Says where the runtime is. If it is already wanted, that place is tried at once. */
export const locateRuntime = (location: Config['runtime']): void => {
  runtime = location;
  baseUrl = document.baseURI;
  loading &&= tryRuntime(0);
};
