import { Hydrated } from './hydrated';

const handlers = { 'rename.*': '/rename.js', 'rename.gated': { requirements: 'hydrated' } };

export default function Page() {
  return (
    <>
      <script src="/nextmq/nextmq.js" data-handlers={JSON.stringify(handlers)} />
      <h1>From the server</h1>
      <Hydrated />
    </>
  );
}
