import { type Job, useDismiss } from 'nextmq';
import type { ReactNode } from 'react';
import { createPortal } from 'react-dom';

function Stores({ city }: { city: string }): ReactNode {
  const dismiss = useDismiss();
  return (
    <dialog ref={(dialog) => dialog?.showModal()} onClose={dismiss} aria-label="Stores">
      <h2>Stores in {city}</h2>
      <p>Harbour shop: open until 19:00, 3 kettles on the shelf.</p>
      <button type="button" className="primary" onClick={dismiss}>
        Close
      </button>
    </dialog>
  );
}

export default function openStores(job: Job<{ city: string }>): ReactNode {
  return createPortal(<Stores city={job.payload.city} />, document.body);
}
