'use client';

import { useNextmq } from 'nextmq';
import type { ReactNode } from 'react';

export function SignIn(): ReactNode {
  const { setRequirement, reset } = useNextmq();
  const signOut = (): void => {
    setRequirement('signed-in', false);
    reset();
  };
  return (
    <p className="controls">
      <button type="button" className="primary" onClick={() => setRequirement('signed-in', true)}>
        Sign in
      </button>
      <button type="button" onClick={signOut}>
        Sign out
      </button>
    </p>
  );
}
