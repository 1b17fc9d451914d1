import fc from 'fast-check';
import { expect, test } from 'vitest';
import formatOne from '../fixtures/storage-format-1.json';
import { addFrame, hitsOf, idle, logsOf, openTab, script, serve, tag, visit } from '../support/browser.js';
import { storedKeys, storingSite } from '../support/storage.js';

const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: Number(process.env.SEED ?? 1), numRuns });
const value = fc.jsonValue({ maxDepth: 2 });

test('arbitrary stored records cost only themselves', async () => {
  const [[key, sound]] = Object.entries(formatOne);
  const spoil = (object) =>
    fc.tuple(fc.constantFrom(...Object.keys(object)), value).map(([name, junk]) => ({ [name]: junk }));
  const record = (id, outer, inner) => ({
    ...sound,
    job: { ...sound.job, id, payload: 'other', dedupeKey: id, ...inner },
    ...outer,
  });
  const makers = fc.oneof(
    fc.string().map((text) => () => text),
    value.map((junk) => () => JSON.stringify(junk)),
    spoil(sound).map((outer) => (id) => JSON.stringify(record(id, outer))),
    spoil(sound.job).map((inner) => (id) => JSON.stringify(record(id, {}, inner))),
  );
  const entries = sample(makers, 300).map((make, index) => [
    `nextmq[nextmq]${index % 9 ? 'job' : 'key'}:x${index}`,
    make(`x${index}`),
  ]);

  const site = await storingSite();
  const tab = await openTab(`${site.origin}/blank`);
  await tab.evaluate(
    (entries) => entries.map((entry) => localStorage.setItem(...entry)),
    [...entries, [key, JSON.stringify(sound)]],
  );
  await tab.goto(`${site.origin}/signed-in`);
  await hitsOf(site).toContainEqual([sound.job.payload, 1]);
  await idle(tab);
  expect(await storedKeys(tab)).not.toContain(key);
  expect((await logsOf(tab)).join()).not.toContain('from memory');
});

test('arbitrary messages from a frame run nothing that is not listed, and flood no log', async () => {
  const fields = [
    'type',
    'payload',
    'requirements',
    'delay',
    'dedupeKey',
    'priority',
    'expiresIn',
    'origin',
    'id',
    'url',
  ];
  const detail = fc
    .tuple(fc.constantFrom('cart.add', 'admin'), fc.dictionary(fc.constantFrom(...fields), value, { maxKeys: 2 }))
    .map(([type, rest]) => ({ type, ...rest }));
  const messages = sample(fc.oneof(value, fc.tuple(fc.string(), fc.oneof(value, detail, detail), value)), 600);

  const partner = await serve();
  const setUp = script((origin) => {
    window.ran = new Set();
    nextmq.on('*', (job) => (job.payload === 'last' ? hit('last') : ran.add(`${job.type} from ${job.origin}`)));
    nextmq.configure({ frames: { [origin]: ['cart.add'] } });
  }, partner.origin);
  const { site, tab } = await visit(`${tag({})}${setUp}<body>`);
  const sendAll = ([host, encoded]) => {
    const greeting = setInterval(() => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => {
        port1.onmessage = null;
        clearInterval(greeting);
        for (const message of JSON.parse(decodeURIComponent(encoded))) {
          parent.postMessage(message, host);
          port1.postMessage(message);
        }
        port1.postMessage(['last', { type: 'cart.add', payload: 'last' }, 0]);
      };
      parent.postMessage({ nextmq: 1, eventName: 'nextmq' }, host, [port2]);
    }, 300);
  };
  partner.files['/'] = script(sendAll, [site.origin, encodeURIComponent(JSON.stringify(messages))]);
  await addFrame(tab, partner.origin);
  await hitsOf(site).toContain('last');
  expect(await tab.evaluate(() => [...ran])).toEqual([`cart.add from ${partner.origin}`]);
  expect((await logsOf(tab)).length).toBeLessThanOrEqual(40);
});
