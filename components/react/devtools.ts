import { type ComponentType, createElement, type ReactNode, useEffect, useState } from 'react';
import type { DevToolsProps } from './devtools-props.js';

/** Loads `<nextmq-devtools>` as a chunk of its own, in the browser only. */
export function NextMQDevTools(props: DevToolsProps): ReactNode {
  const [module, setModule] = useState<{ Panel: ComponentType<DevToolsProps> }>();
  useEffect(() => {
    import('./devtools-panel.js').then(setModule, (error) => console.error('[nextmq]', 'cannot load DevTools', error));
  }, []);
  return module ? createElement(module.Panel, props) : null;
}
