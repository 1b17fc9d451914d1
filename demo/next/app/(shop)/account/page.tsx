import type { ReactNode } from 'react';
import { shop } from '../../../jobs/shop';
import { SignIn } from '../../../parts/sign-in';

export default function AccountPage(): ReactNode {
  return (
    <div className="narrow" style={{ marginInline: 'auto' }}>
      <h1>Your account</h1>
      <article>
        <p>
          Checkouts: <b id="checkout-count">{shop.checkouts}</b>
        </p>
        <p>
          Saved for later: <b id="saved-count">{shop.saved.size}</b>
        </p>
        <SignIn />
      </article>
    </div>
  );
}
