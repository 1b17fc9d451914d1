/** Runs in the page. A workload is called once in a fresh tab, and returns what it measured. */
import { asyncContenders, contenders } from './contenders.js';

const nextFrame = () => new Promise(requestAnimationFrame);
const idle = async () => (await nextmq.ready()).idle();

function dispatch(count, fields = () => ({})) {
  for (let number = 0; number < count; number++) {
    window.dispatchEvent(
      new CustomEvent('nextmq', { detail: { type: 'job', payload: { number }, ...fields(number) } }),
    );
  }
}

/** Starts a contender. Returns a function that dispatches jobs, and resolves with the ms until the last has run. */
async function start(contender, work = () => {}) {
  let left;
  let done;
  await contender(() => {
    work();
    if (--left === 0) done();
  });
  return (count, fields) =>
    new Promise((resolve) => {
      const began = performance.now();
      left = count;
      done = () => resolve(performance.now() - began);
      dispatch(count, fields);
    });
}

/** The longest time between two animation frames while `action` runs. */
async function longestGap(action) {
  let longest = 0;
  let isOver = false;
  await nextFrame();
  let last = performance.now();
  const watching = (async () => {
    while (!isOver) {
      await nextFrame();
      longest = Math.max(longest, performance.now() - last);
      last = performance.now();
    }
  })();
  await new Promise(setTimeout);
  const total = await action();
  isOver = true;
  await watching;
  return { gap: longest, total };
}

async function addPanel(open) {
  await import(`${location.origin}/nextmq/devtools.js`);
  const panel = document.body.appendChild(Object.assign(document.createElement('nextmq-devtools'), { open }));
  await nextFrame();
  return panel.shadowRoot;
}

/** Each prepares the queue, and may return the further fields of its jobs. */
const CONDITIONS = {
  gated: () => dispatch(50_000, () => ({ requirements: ['never'] })),
  delayed: () => dispatch(50_000, () => ({ delay: 1e8 })),
  keys: () => (number) => ({ dedupeKey: `key-${number}` }),
  routes: () => {
    const patterns = Array.from({ length: 200 }, (_, area) => [
      `area${area}.${area % 2 ? '*' : ':action'}`,
      { retries: 1 },
    ]);
    nextmq.configure({ handlers: Object.fromEntries(patterns) });
    return (number) => ({ type: `area${number % 200}.go` });
  },
  closedPanel: () => addPanel(false).then(() => undefined),
  openPanel: () => addPanel(true).then(() => undefined),
};

async function timeCold(contender, count) {
  const run = await start(contender);
  return { perJob: ((await run(count)) / count) * 1000 };
}

window.workloads = {
  cold: ({ name, count }) => timeCold(contenders[name], count),

  async: ({ name, count }) => timeCold(asyncContenders[name], count),

  async warm({ name, count, condition }) {
    const run = await start(contenders[name]);
    await run(Math.min(count / 10, 5000));
    const fields = await CONDITIONS[condition]?.();
    if (condition) await idle();
    return { perJob: ((await run(count, fields)) / count) * 1000 };
  },

  async busy({ name }) {
    const run = await start(contenders[name], () => {
      for (const end = performance.now() + 1; performance.now() < end; );
    });
    await run(1);
    return longestGap(() => run(500));
  },

  async refusal({ isLoaded }) {
    if (isLoaded) await start(contenders.NextMQ);
    nextmq.configure({ maxPending: 100_000 });
    dispatch(100_000, () => ({ requirements: ['never'] }));
    const began = performance.now();
    dispatch(50_000);
    return { perJob: (performance.now() - began) / 50 };
  },

  async downloads() {
    const ids = [...'abcdef'].map((type) => nextmq.enqueue(type));
    await nextmq.ready();
    const began = performance.now();
    await Promise.all(ids.map(nextmq.result));
    return { total: performance.now() - began };
  },

  async finished() {
    const run = await start(contenders.NextMQ);
    const heapAfter = async (count) => {
      for (let done = 0; done < count; done += 50_000) await run(50_000);
      await idle();
      return heapSize();
    };
    const before = await heapAfter(100_000);
    return { growth: (await heapAfter(900_000)) - before };
  },

  async waiting({ name }) {
    const started = new Promise((resolve) => {
      // The first job never ends, so all others wait behind it.
      const block = () => new Promise(() => resolve());
      Promise.resolve(contenders[name](block)).then(() => dispatch(1));
    });
    await started;
    const before = await heapSize();
    dispatch(20_000);
    return { bytes: ((await heapSize()) - before) / 20_000 };
  },

  async panel({ hasPanel }) {
    await start(contenders.NextMQ);
    dispatch(10_000, () => ({ requirements: ['never'] }));
    await idle();
    const root = hasPanel && (await addPanel(true));
    const { gap } = await longestGap(async () => {
      for (let frame = 0; frame < 120; frame++) {
        if (root) root.querySelector('[role=listbox]').scrollTop += 900;
        await nextFrame();
      }
    });
    if (!root) return { gap };
    const rows = root.querySelectorAll('[role=option]').length;
    root.querySelector('[role=listbox]').scrollTop = 0;
    await nextFrame();
    await nextFrame();
    const began = performance.now();
    nextmq.enqueue('newest');
    while (!root.textContent.includes('newest')) await nextFrame();
    return { gap, rows, lag: performance.now() - began };
  },
};
