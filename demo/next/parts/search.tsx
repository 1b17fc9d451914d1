'use client';

import { useJobStatus, useNextmq } from 'nextmq';
import { type ReactNode, useState } from 'react';

const DEBOUNCE = { delay: 300, dedupeKey: 'search', dedupeTtl: 0 };

export function Search(): ReactNode {
  const { enqueue } = useNextmq();
  const [id, setId] = useState<string | null>(null);
  const { status, result = [] } = useJobStatus<string[]>(id);
  return (
    <>
      <p className="controls">
        <input
          type="search"
          aria-label="Search products"
          placeholder="Try “grinder”"
          onChange={({ target }) => setId(enqueue('search', { query: target.value }, DEBOUNCE))}
        />
        <output className={status ?? undefined}>{status}</output>
      </p>
      <ul id="results">
        {result.map((name) => (
          <li key={name}>{name}</li>
        ))}
      </ul>
    </>
  );
}
