'use client';

import { setRequirement, useJobStatus, useNextmq } from 'nextmq';
import { useState } from 'react';

export const first = (job) => `first got ${job.payload}`;
export const second = (job) => `second got ${job.payload}`;
export const third = (job) => `third got ${job.payload}`;

export function Sender({ name, requirements = [] }) {
  const { enqueue } = useNextmq();
  const [id, setId] = useState(null);
  const { status, result } = useJobStatus(id);
  return (
    <button type="button" id={name} onClick={() => setId(enqueue('job', name, requirements, 'one key', 0))}>
      {result ?? `${status}`}
    </button>
  );
}

export const Grant = () => (
  <button type="button" onClick={() => setRequirement('consent', true)}>
    Grant
  </button>
);
