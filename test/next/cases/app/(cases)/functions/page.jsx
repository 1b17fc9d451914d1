import { NextMQ } from 'nextmq';
import { body, headers, prepare, source, Unsent } from './settings';

const handlers = {
  buy: { copyTo: ['own'] },
  'own.*': { post: '/collect', headers, body, requirements: ['consent:analytics', 'signed-in'] },
};

export default function Page() {
  return (
    <NextMQ handlers={handlers} prepare={prepare} consent={{ source }}>
      <Unsent />
    </NextMQ>
  );
}
