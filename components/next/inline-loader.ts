/** The script that the server puts into the HTML. The build turns it into the string `INLINE_LOADER`. */
import { install } from '../../src/loader/install.js';

const isFirst = !(window.nextmq as { link?: unknown } | undefined)?.link;
install();
const bridge = window.nextmq.instance(decodeURIComponent(document.currentScript?.dataset.eventName || 'nextmq'));

// The runtime comes with hydration, however long that takes, so there is nothing to retry or to report until then.
if (isFirst) bridge.configure({ runtime: () => new Promise(() => {}) });
