import { getBridge, NextMQClientProvider, useJobs } from 'nextmq/react';
import * as React from 'react';
import { hydrateRoot } from 'react-dom/client';
import { expect, onTestFinished, test, vi } from 'vitest';
import { bridge, name, Provider, render, run, text } from './support.jsx';

const List = React.memo(({ pattern = 'note.*', onRender }) => {
  onRender?.();
  return `[${useJobs(pattern).map(({ job }) => job.payload)}]`;
});

const app = (props) => (
  <Provider processor={() => {}}>
    <List {...props} />
  </Provider>
);

const hold = (type, payload) => bridge.enqueue(type, payload, { requirements: name });

test('useJobs lists the unfinished jobs of its pattern, and follows a new pattern', async () => {
  hold('note.save', 'earlier');
  render(app());
  const id = hold('note.save', 'later');
  hold('cart.add', 'other');
  await text().toBe('[earlier,later]');
  bridge.cancel(id);
  await text().toBe('[earlier]');
  render(app({ pattern: 'cart.*' }));
  await text().toBe('[other]');
  bridge.setRequirement(name, true);
  await text().toBe('[]');
});

test('useJobs does not re-render for the jobs of another pattern', async () => {
  const onRender = vi.fn();
  hold('note.save', 'held');
  render([app({ onRender }), app({ pattern: 'cart.*' })].map((each, key) => React.cloneElement(each, { key })));
  await text().toBe('[held][]');
  onRender.mockClear();
  await run('cart.add');
  hold('cart.add', 'other');
  await text().toBe('[held][other]');
  expect(onRender).not.toHaveBeenCalled();
});

test('useJobs works under a provider that has no eventName', async () => {
  onTestFinished(() => getBridge().reset());
  getBridge().enqueue('note.save', 'default', { requirements: name });
  hold('note.save', 'named');
  render(
    <NextMQClientProvider processor={() => {}}>
      <List />
    </NextMQClientProvider>,
  );
  await text().toBe('[default]');
});

test('useJobs hydrates with no mismatch when jobs are already waiting', async () => {
  const element = document.createElement('div');
  hold('note.save', 'early');
  element.textContent = '[]';
  const onRecoverableError = vi.fn();
  const root = hydrateRoot(element, app(), { onRecoverableError });
  await expect.poll(() => element.textContent).toBe('[early]');
  root.unmount();
  expect(onRecoverableError).not.toHaveBeenCalled();
});

// These tests also run on React 18, which cannot hide a tree.
if (React.Activity) {
  test('useJobs catches up with what happened while its tree was hidden', async () => {
    const list = app();
    const id = hold('note.save', 'first');
    render(<React.Activity mode="visible">{list}</React.Activity>);
    await text().toBe('[first]');
    render(<React.Activity mode="hidden">{list}</React.Activity>);
    bridge.cancel(id);
    hold('note.save', 'second');
    render(<React.Activity mode="visible">{list}</React.Activity>);
    await text().toBe('[second]');
  });
}
