'use client';

import { NextMQ, useJobStatus, useNextmq } from 'nextmq';
import { useState } from 'react';

function Button() {
  const { enqueue } = useNextmq();
  const [id, setId] = useState(null);
  return (
    <button type="button" onClick={() => setId(enqueue('job'))}>
      {useJobStatus(id).status}
    </button>
  );
}

export default function Page() {
  return (
    <NextMQ>
      <Button />
    </NextMQ>
  );
}
