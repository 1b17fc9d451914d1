export type Position = 'top-right' | 'top-left' | 'bottom-right' | 'bottom-left';
export type Theme = 'auto' | 'light' | 'dark';

/** `<nextmq-devtools>`. Each property mirrors the attribute of that name. */
export interface DevToolsElement extends HTMLElement {
  /** The attribute `event-name`: the instance to show. Default `nextmq`. */
  eventName: string;
  open: boolean;
  /** Default `top-right`. */
  position: Position;
  /** Default `auto`, which follows the system. */
  theme: Theme;
}

declare global {
  interface HTMLElementTagNameMap {
    'nextmq-devtools': DevToolsElement;
  }
}
