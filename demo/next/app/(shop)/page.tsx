import Image from 'next/image';
import Link from 'next/link';
import type { ReactNode } from 'react';
import { shop } from '../../jobs/shop';
import { Consent } from '../../parts/consent';
import { JobButton } from '../../parts/job-button';
import { Search } from '../../parts/search';

const kettle = { ean: '4006381333931' };

const Part = ({ title, children }: { title: string; children: ReactNode }): ReactNode => (
  <article>
    <h3>{title}</h3>
    {children}
  </article>
);

export default function ProductPage(): ReactNode {
  return (
    <>
      <section className="product">
        <Image src="/kettle.svg" alt="A green gooseneck kettle" width={480} height={360} loading="eager" />
        <div>
          <p className="eyebrow">Brewing</p>
          <h1>Gooseneck kettle</h1>
          <p className="price">€79</p>
          <p>The button's handler calls a Server Action, and returns the notice as JSX.</p>
          <JobButton type="cart.add" payload={kettle} className="primary">
            Add to cart
          </JobButton>
        </div>
      </section>

      <h2>The same shop, on the App Router</h2>
      <p className="lead">Each handler is a chunk that comes on first use. They are in demo/next/jobs.</p>
      <div className="parts">
        <Part title="Search, debounced">
          <p>Each keystroke replaces the job before it.</p>
          <Search />
        </Part>
        <Part title="Analytics, held until consent">
          <p>
            The page view was sent from an effect. The server has counted <b id="view-count">{shop.views}</b>.
          </p>
          <Consent />
        </Part>
        <Part title="An order that counts once">
          <p>
            Send it as often as you like. The server has counted <b id="order-count">{shop.orders}</b>.
          </p>
          <JobButton type="order.placed" options={{ dedupeKey: 'order-1042' }}>
            Send order 1042
          </JobButton>
        </Part>
        <Part title="A dialog in a portal">
          <p>Any script on the page can open it with a CustomEvent.</p>
          <JobButton type="dialog.stores" payload={{ city: 'Hamburg' }}>
            Find a store
          </JobButton>
        </Part>
        <Part title="Save for later">
          <p>
            This job is stored, and waits until you <Link href="/account">sign in</Link>.
          </p>
          <JobButton type="wishlist.save" payload={kettle}>
            Save for later
          </JobButton>
        </Part>
        <Part title="A Server Action that redirects">
          <p>It empties the cart and leads to your account. The job completes.</p>
          <JobButton type="cart.checkout">Check out</JobButton>
        </Part>
      </div>
    </>
  );
}
