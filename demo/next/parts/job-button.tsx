'use client';

import { type JobOptions, useJobStatus, useNextmq } from 'nextmq';
import { type ReactNode, useState } from 'react';

interface Props {
  type: string;
  payload?: unknown;
  options?: JobOptions;
  className?: string;
  children: ReactNode;
}

export function JobButton({ type, payload, options, className, children }: Props): ReactNode {
  const { enqueue } = useNextmq();
  const [id, setId] = useState<string | null>();
  const { status } = useJobStatus(id);
  return (
    <p className="controls">
      <button type="button" className={className} onClick={() => setId(enqueue(type, payload, options))}>
        {children}
      </button>
      <output data-job={type} className={status ?? undefined}>
        {id === null ? 'skipped as a duplicate' : status}
      </output>
    </p>
  );
}
