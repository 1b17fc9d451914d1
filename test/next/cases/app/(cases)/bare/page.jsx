'use client';

import { useState } from 'react';

export default function Page() {
  const [id, setId] = useState(null);
  return (
    <button type="button" onClick={() => setId('job')}>
      {id}
    </button>
  );
}
