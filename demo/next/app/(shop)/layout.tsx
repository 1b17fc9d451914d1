import Link from 'next/link';
import { NextMQClientProvider, NextMQDevTools, NextMQRootClientEventBridge } from 'nextmq';
import type { ReactNode } from 'react';
import { processor } from '../../jobs/processor';
import { rules } from '../../jobs/rules';
import { shop } from '../../jobs/shop';
import { AccountLink } from '../../parts/session';

export const dynamic = 'force-dynamic';
export const metadata = { title: 'Slow Pour', icons: '/kettle.svg' };

export default function RootLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <html lang="en">
      <body>
        <link rel="stylesheet" href="/shop.css" precedence="default" />
        <NextMQRootClientEventBridge />
        <NextMQClientProvider processor={processor} handlers={rules} consent="cookieconsent">
          <header>
            <Link className="brand" href="/">
              Slow Pour
            </Link>
            <nav>
              <AccountLink />
              <span className="cart">
                Cart <b id="cart-count">{shop.cart}</b>
              </span>
            </nav>
          </header>
          <main>
            {/* The banner is drawn once, so its place must outlast a navigation. */}
            <div id="consent" />
            {children}
          </main>
          <NextMQDevTools position="bottom-right" />
        </NextMQClientProvider>
        <div className="dock">
          <p>NextMQ shows why each job waits</p>
        </div>
      </body>
    </html>
  );
}
