import { TemplateContext } from 'next/dist/shared/lib/app-router-context.shared-runtime.js';
import { useRouter } from 'next/navigation.js';
import { useContext, useEffect } from 'react';
import { useDismiss } from '../react/parts.js';

export interface RouterError {
  digest: string;
  /** Next.js 16 marks the redirect of a Server Action, which it has followed. 15 does not, and itself follows it twice. */
  handled?: boolean;
}

const REDIRECT = /^NEXT_REDIRECT;(push|replace);(.*);\d+;$/;

/** Acts on an error of the router. A redirect is not thrown on, which would remount the layout and lose its state. */
export default function Navigation({ error }: { error: RouterError }): null {
  const router = useRouter();
  const dismiss = useDismiss();
  // No public hook tells whether a component is below the root layout, but this context is set only there.
  const hasBoundary = !!useContext(TemplateContext);
  const [isRedirect, method, url = '/_not-found'] = REDIRECT.exec(error.digest) ?? [];

  useEffect(() => {
    router[method === 'replace' ? 'replace' : 'push'](url);
    dismiss();
  }, [router, method, url, dismiss]);

  // The router's not-found boundaries all lie below the root layout, and a throw from above them blanks the page.
  if (!isRedirect && hasBoundary) throw error;
  return null;
}
