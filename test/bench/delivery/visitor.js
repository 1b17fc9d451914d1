import { setTimeout as sleep } from 'node:timers/promises';
import { POISON } from '../shop/collector.js';

/** Time for a page to fetch and start whatever it loads by itself. */
const SETTLING = 4000;

/** One person with a browser profile of their own, and one tab at a time. */
export class Visitor {
  #context;
  #site;
  #tab;

  constructor(context, site) {
    this.#context = context;
    this.#site = site;
  }

  async open() {
    this.#tab = await this.#context.newPage();
    await this.#tab.goto(this.#site.origin);
    await sleep(SETTLING);
  }

  /** Opens a page that sends events as it loads, and whose next line goes to another page of the site. */
  async openRedirect(count) {
    this.#tab = await this.#context.newPage();
    await this.#tab.goto(`${this.#site.origin}/redirect#${count}`, { waitUntil: 'commit' });
    await this.#tab.waitForURL('**/next');
  }

  send(count) {
    return this.#tab.evaluate((count) => send(count), count);
  }

  sendPoison() {
    return this.#tab.evaluate((number) => void track({ number }), POISON);
  }

  /** Goes to another page in the same tab. Its events are numbered from `sent` on. */
  async goTo(path, sent = 0) {
    await this.#tab.goto(this.#site.origin + path);
    await this.#tab.evaluate((sent) => void Object.assign(window, { sent }), sent);
    await sleep(SETTLING);
  }

  /** Clicks a link whose listener sends events. */
  async follow(selector, count) {
    const link = this.#tab.locator(selector);
    const target = await link.evaluate((element, count) => {
      element.addEventListener('click', () => send(count));
      return element.href;
    }, count);
    await link.click();
    await this.#tab.waitForURL(target);
  }

  /** Closes the tab as a person does, so that the page gets its last events. */
  async closeTab() {
    await Promise.all([this.#tab.waitForEvent('close'), this.#tab.close({ runBeforeUnload: true })]);
  }

  async goOffline() {
    this.#site.isOffline = true;
    await this.#context.setOffline(true);
  }

  async goOnline() {
    this.#site.isOffline = false;
    await this.#context.setOffline(false);
  }
}
