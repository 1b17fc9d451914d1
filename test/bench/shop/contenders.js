/**
 * `markup` puts a contender on a page, and defines `track({ number })` there.
 * `eventsIn` reads a request's parsed body, and gives each event's id and number.
 */
const HANDLERS = JSON.stringify({ 'analytics.*': { post: '/collect', persist: true } });

const ours = (file) => ({
  title: `\`${file}\``,
  markup: `<script src="/nextmq/${file}" data-handlers='${HANDLERS}'></script>
<script>
  window.track = (payload) => dispatchEvent(new CustomEvent('nextmq', { detail: { type: 'analytics.tap', payload } }));
</script>`,
  eventsIn: (jobs) => jobs.map(({ id, payload }) => ({ id, number: payload.number })),
});

const peer = (title, file, eventsIn) => ({
  title,
  isPeer: true,
  markup: `<script type="module" src="/sdks/${file}"></script>`,
  eventsIn,
});

/** A body is one event, a list of them, or an object with such a list as its `batch`. */
const listed = (body) => [body.batch ?? body].flat();

export const CONTENDERS = {
  full: { ...ours('nextmq.full.js'), hasTargets: true },
  small: ours('nextmq.js'),
  segment: peer('Segment', 'segment.js', (body) =>
    listed(body).map(({ messageId, properties }) => ({ id: messageId, number: properties?.number })),
  ),
  posthog: peer('PostHog', 'posthog.js', (body) =>
    listed(body).map(({ uuid, properties }) => ({ id: uuid, number: properties?.number })),
  ),
  amplitude: peer('Amplitude', 'amplitude.js', ({ events }) =>
    events.map((event) => ({ id: event.insert_id, number: event.event_properties?.number })),
  ),
};
