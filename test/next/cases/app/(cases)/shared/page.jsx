import { NextMQ } from 'nextmq';
import { first, Sender } from '../client';

export default function Page() {
  return (
    <NextMQ processor={first}>
      <script src="/nextmq/nextmq.js" data-handlers='{"tagged": "/echo.js"}' />
      <Sender name="a" />
    </NextMQ>
  );
}
