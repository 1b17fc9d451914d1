'use client';

import { notFound, redirect } from 'next/navigation';

const Calls = ({ action }) => action();

const HANDLERS = {
  note: (job) => <p className="note">{job.payload}</p>,
  slow: () => new Promise((resolve) => Object.assign(window, { finish: () => resolve(<p className="note">late</p>) })),
  'kept.import': async (job) => (await import('./lazy')).default(job),
  redirect: () => redirect('/other'),
  'redirect in JSX': () => <Calls action={HANDLERS.redirect} />,
  notFound: () => notFound(),
  'notFound in JSX': () => <Calls action={notFound} />,
};

export const processor = (job) => HANDLERS[job.type](job);
