import { NextMQClientProvider, NextMQDevTools, NextMQRootClientEventBridge } from 'nextmq';
import { first, Grant, Sender } from '../client';

export default function Page() {
  return (
    <>
      <NextMQRootClientEventBridge eventName="myApp" />
      <NextMQClientProvider processor={first}>
        <Sender name="a" requirements={['consent']} />
        <NextMQDevTools open position="bottom-right" />
      </NextMQClientProvider>
      <Grant />
    </>
  );
}
