import { expect, test } from 'vitest';
import { eventually, hitsOf, script, tag, visit } from '../../support/browser.js';

const STRICT = "default-src 'none'; connect-src 'self'; script-src 'nonce-n0nce'; require-trusted-types-for 'script'";

const policy = (rest) => ({ 'content-security-policy': `${STRICT}; ${rest}` });

test('loader, runtime, chunks and handlers break no rule of a nonce-only policy with Trusted Types', async () => {
  const start = script(() => {
    nextmq.configure({ frames: { 'https://partner.example': ['*'] } });
    send({ type: 'job', payload: 'ran' });
  });
  const { site, tab } = await visit(
    tag({ job: { url: '/handler.js', persist: true } }) + start,
    {},
    policy('trusted-types'),
  );
  await hitsOf(site).toEqual(['ran']);
  await eventually(
    tab,
    () => performance.getEntriesByType('resource').filter(({ name }) => name.includes('/nextmq/')).length,
  ).toBe(4);
  expect(await tab.evaluate(() => [logs, faults])).toEqual([[], []]);
});

test('the panel is styled under that policy, once it lists lit-html', async () => {
  const devtools =
    '<script nonce="n0nce" type="module" src="/nextmq/devtools.js"></script><nextmq-devtools open></nextmq-devtools>';
  const { tab } = await visit(tag() + devtools, {}, policy("style-src 'self'; trusted-types lit-html"));
  await tab.evaluate(() => nextmq.result(nextmq.enqueue('job')));
  await tab.getByRole('tab', { name: 'Timeline' }).click();
  expect((await tab.getByRole('option', { name: /job/ }).boundingBox()).height).toBe(28);
  expect(await tab.evaluate(() => faults)).toEqual([]);
});
