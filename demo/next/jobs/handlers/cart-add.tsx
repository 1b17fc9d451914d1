import { type Job, useDismiss } from 'nextmq';
import { type ReactNode, useEffect } from 'react';
import { addToCart } from '../actions';

function Notice({ count }: { count: number }): ReactNode {
  const dismiss = useDismiss();
  useEffect(() => {
    const timer = setTimeout(dismiss, 5000);
    return () => clearTimeout(timer);
  }, [dismiss]);
  return (
    <p className="notice" role="status">
      The cart now holds {count}.
    </p>
  );
}

export default async function handleCartAdd(job: Job<{ ean: string }>): Promise<ReactNode> {
  const { count } = await addToCart(job.payload.ean);
  return <Notice count={count} />;
}
