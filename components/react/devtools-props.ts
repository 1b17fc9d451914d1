import type { Position, Theme } from '../devtools/attributes.js';

export interface DevToolsProps {
  /** Default: the instance of the provider around it; outside one, the first instance that has a job. */
  eventName?: string;
  'event-name'?: string;
  open?: boolean;
  position?: Position;
  theme?: Theme;
}
