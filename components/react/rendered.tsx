import {
  Component,
  createContext,
  createElement,
  type ReactNode,
  Suspense,
  useContext,
  useSyncExternalStore,
} from 'react';
import type { Display, Piece } from './display.js';

/** A framework may redirect by throwing. For such an error this gives the JSX that follows it; else `undefined`. */
export type RenderRedirect = (error: unknown) => ReactNode;

interface ListProps {
  display: Display;
  renderRedirect: RenderRedirect | undefined;
}

const DismissContext = createContext<(() => void) | undefined>(undefined);

/** One job's JSX, behind its own boundaries: it can neither break nor suspend the page around it. */
class Rendered extends Component<ListProps & { piece: Piece }, { caught?: [error: unknown] }> {
  override state: { caught?: [error: unknown] } = {};

  private dismiss = (): void => this.props.display.dismiss(this.props.piece);

  static getDerivedStateFromError(error: unknown): { caught: [error: unknown] } {
    return { caught: [error] };
  }

  override componentDidCatch(error: unknown): void {
    const { piece, renderRedirect } = this.props;
    if (renderRedirect?.(error) === undefined) {
      console.error('[nextmq]', `the JSX of job ${JSON.stringify(piece.job.type)} failed:`, error);
    }
  }

  override render(): ReactNode {
    const { piece, renderRedirect } = this.props;
    const { caught } = this.state;
    // Spread, so that the elements of an array need no keys.
    const content = caught ? renderRedirect?.(...caught) : createElement(Suspense, null, ...[piece.node].flat(2));
    return <DismissContext.Provider value={this.dismiss}>{content}</DismissContext.Provider>;
  }
}

export function RenderedList(props: ListProps): ReactNode {
  const { subscribe, read } = props.display;
  return useSyncExternalStore(subscribe, read, read).map((piece) => (
    <Rendered key={piece.job.id} piece={piece} {...props} />
  ));
}

/**
 * Inside JSX that a handler returned: a function that removes that JSX.
 *
 * @example
 * const Notice = () => <button onClick={useDismiss()}>Added to your cart</button>;
 * export default () => <Notice />;
 */
export function useDismiss(): () => void {
  const dismiss = useContext(DismissContext);
  if (!dismiss) throw new Error('[nextmq] useDismiss must be called inside JSX that a handler returned');
  return dismiss;
}
