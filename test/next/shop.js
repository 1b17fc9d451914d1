import { expect, test } from 'vitest';
import { eventually, gate, whenReady } from '../support/browser.js';
import { findOverlaps } from '../support/overlaps.js';
import { press } from '../support/panel.js';
import { open, openHydrated, textOf } from './app.js';

/** The tests of demo/next itself. They share one server, whose counts only grow. */
export function testShop(url) {
  test('a handler’s chunk is fetched on first use, once; it calls a Server Action, and its JSX shows', async () => {
    const { tab, problems, scripts } = await openHydrated(url('/'));
    const fetches = () => scripts.filter((text) => text.includes('The cart now holds')).length;
    await press(tab, 'Reject all');
    expect(fetches()).toBe(0);
    for (const count of ['1', '2']) {
      await press(tab, 'Add to cart');
      await textOf(tab, '.notice').toContain(`The cart now holds ${count}.`);
      await textOf(tab, '#cart-count').toEqual([count]);
    }
    await textOf(tab, '[data-job="cart.add"]').toEqual(['completed']);
    expect([fetches(), problems]).toEqual([1, []]);
  });

  test('consent, search, the order and a portal that dismisses itself all work', async () => {
    const { tab, problems } = await openHydrated(url('/'));
    await tab.getByLabel('Search products').fill('grind');
    await textOf(tab, '#results li').toEqual(['Hand grinder']);
    await textOf(tab, '#view-count').toEqual(['0']);
    await press(tab, 'Accept all');
    await textOf(tab, '#view-count').toEqual(['1']);
    for (const status of ['completed', 'skipped as a duplicate']) {
      await press(tab, 'Send order 1042');
      await textOf(tab, '[data-job="order.placed"]').toEqual([status]);
    }
    await textOf(tab, '#order-count').toEqual(['1']);
    await press(tab, 'Find a store');
    await textOf(tab, 'body > dialog h2').toEqual(['Stores in Hamburg']);
    await press(tab, 'Close');
    await textOf(tab, 'dialog').toEqual([]);
    expect(problems).toEqual([]);
  });

  test.each([1280, 375])('at %i px, neither the banner nor the DevTools button covers anything', async (width) => {
    const { tab } = await openHydrated(url('/'));
    await tab.setViewportSize({ width, height: 800 });
    for (const name of ['Accept all', 'NextMQ']) await tab.getByRole('button', { name }).waitFor();
    await eventually(tab, findOverlaps).toEqual([]);
  });

  test('a stored job outlives a hard load', async () => {
    const { tab, problems } = await openHydrated(url('/'));
    await press(tab, 'Reject all');
    await press(tab, 'Save for later');
    await expect.poll(() => tab.evaluate(() => localStorage.length)).toBe(1);
    await tab.goto(url('/account'));
    await whenReady(tab);
    await press(tab, 'Sign in');
    await textOf(tab, '#saved-count').toEqual(['1']);
    expect(problems).toEqual([]);
  });

  test('sign-in outlasts a reload, and so does sign-out', async () => {
    const { tab, problems } = await openHydrated(url('/account'));
    for (const [button, link, isMet] of [
      ['Sign in', 'Account', true],
      ['Sign out', 'Sign in', false],
    ]) {
      await press(tab, button);
      await textOf(tab, 'nav a').toEqual([link]);
      await tab.reload();
      await whenReady(tab);
      await eventually(tab, () => nextmq.link.page.requirements.get('signed-in')).toBe(isMet);
      await textOf(tab, 'nav a').toEqual([link]);
    }
    expect(problems).toEqual([]);
  });

  test('a Server Action that redirects navigates, and its job neither fails nor retries', async () => {
    const { tab, problems } = await openHydrated(url('/'));
    const state = await tab.evaluate(async () => {
      const id = nextmq.enqueue('cart.checkout');
      await nextmq.result(id);
      return nextmq.getJobStatus(id);
    });
    await textOf(tab, '#checkout-count').toEqual(['1']);
    expect([tab.url(), state.status, state.attempt, problems]).toEqual([url('/account'), 'completed', 1, []]);
  });

  test.each([
    ['/', []],
    ['/gone', [expect.stringContaining('404')]],
  ])('on a hard load of %s, an event from before hydration runs', async (path, expected) => {
    const chunks = gate();
    const holdChunks = (tab) => tab.route('**/_next/**/*.js*', (route) => chunks().then(() => route.continue()));
    const { tab, problems } = await open(url(path), holdChunks);
    await tab.evaluate(() => send({ type: 'dialog.stores', payload: { city: 'Bremen' } }));
    chunks.open();
    await textOf(tab, 'dialog h2').toEqual(['Stores in Bremen']);
    expect(problems).toEqual(expected);
  });
}
