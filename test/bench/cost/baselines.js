/** Two pages without a library, in the form of the shop's contenders. */
const inline = (title, code) => ({
  title,
  markup: `<script>(${code})()</script>`,
  scripts: new Map(),
  eventsIn: (events) => events,
});

/** What the benchmark's own page and timers cost. It is subtracted from every other figure. */
export const EMPTY = {
  ...inline('An empty page', () => {
    window.track = () => {};
  }),
  isSilent: true,
};

/** The least that does the job: store each event, post once a second, and forget what has arrived. */
export const FLOOR = inline('The floor', () => {
  let waiting = [];
  async function post() {
    const batch = waiting;
    waiting = [];
    const { ok } = await fetch('/collect', { method: 'POST', body: JSON.stringify(batch), keepalive: true });
    if (ok) for (const { id } of batch) localStorage.removeItem(id);
  }
  window.track = (properties) => {
    const event = { id: crypto.randomUUID(), ...properties };
    localStorage.setItem(event.id, JSON.stringify(event));
    if (waiting.push(event) === 1) setTimeout(post, 1000);
  };
});
