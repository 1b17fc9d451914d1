import { type ComponentType, createElement, type ReactNode, useEffect, useState } from 'react';
import type { DevToolsProps } from './devtools-props.js';

/**
 * Shows the DevTools panel. It loads as a chunk of its own, in the browser only.
 *
 * @example
 * {process.env.NODE_ENV === 'development' && <NextMQDevTools position="bottom-right" />}
 */
export function NextMQDevTools(props: DevToolsProps): ReactNode {
  const [module, setModule] = useState<{ Panel: ComponentType<DevToolsProps> }>();
  useEffect(() => {
    import('./devtools-panel.js').then(setModule, (error) => console.error('[nextmq]', 'cannot load DevTools', error));
  }, []);
  return module ? createElement(module.Panel, props) : null;
}
