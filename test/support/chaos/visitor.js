import { context, eventually, whenReady } from '../browser.js';

/** Playwright makes each page believe that it has the focus, and such a page never freezes. Only its own session can undo that. */
const ownSessionOf = (tab) => tab._connection.toImpl(tab).delegate._mainFrameSession._client;

async function setLifecycle(tab, state) {
  const session = ownSessionOf(tab);
  await session.send('Emulation.setFocusEmulationEnabled', { enabled: state === 'active' });
  await session.send('Page.setWebLifecycleState', { state });
  await eventually(tab, () => window.isFrozen).toBe(state === 'frozen');
}

/** Runs in the page, and tells `setLifecycle` what the browser really did. */
export function noteFreezes() {
  document.addEventListener('freeze', () => Object.assign(window, { isFrozen: true }));
  document.addEventListener('resume', () => Object.assign(window, { isFrozen: false }));
}

/** Someone with several tabs of one site. A method that takes a tab first wakes it, if it needs it awake. */
export class Visitor {
  tabs = [];
  /** The ids of the good jobs that were sent. */
  sent = [];
  /** What the pages have thrown. */
  errors = [];
  #frozen = new Set();

  async open(url) {
    const tab = await context.newPage();
    tab.on('pageerror', (error) => this.errors.push(error.message));
    this.tabs.push(tab);
    await this.goTo(tab, url);
    return tab;
  }

  async goTo(tab, url) {
    await this.resume(tab);
    await tab.goto(url);
    await whenReady(tab);
  }

  async reload(tab) {
    await this.resume(tab);
    await tab.reload();
    await whenReady(tab);
  }

  async send(tab, type, count) {
    await this.resume(tab);
    const enqueue = ([type, length]) => Array.from({ length }, () => nextmq.enqueue(type, {}));
    this.sent.push(...(await tab.evaluate(enqueue, [type, count])));
  }

  async sendPoison(tab, type, poison) {
    await this.resume(tab);
    await tab.evaluate(([type, poison]) => nextmq.enqueue(type, { poison }), [type, poison]);
  }

  async freeze(tab) {
    this.#frozen.add(tab);
    await setLifecycle(tab, 'frozen');
  }

  async resume(tab) {
    if (this.#frozen.delete(tab)) await setLifecycle(tab, 'active');
  }

  /** A tab that is awake gets its last events. A frozen one is discarded without any. */
  async close(tab) {
    this.#forget(tab);
    await Promise.all([tab.waitForEvent('close'), tab.close({ runBeforeUnload: !this.#frozen.has(tab) })]);
  }

  async crash(tab) {
    this.#forget(tab);
    const crashed = tab.waitForEvent('crash');
    // The renderer dies before it can answer.
    ownSessionOf(tab)
      .send('Page.crash')
      .catch(() => {});
    await crashed;
    await tab.close();
  }

  #forget(tab) {
    this.tabs = this.tabs.filter((each) => each !== tab);
  }
}
