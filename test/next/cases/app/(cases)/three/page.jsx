import { NextMQClientProvider, NextMQRootClientEventBridge } from 'nextmq';
import { first, Sender, second, third } from '../client';

export default function Page() {
  return (
    <>
      <NextMQRootClientEventBridge eventName="a" />
      <NextMQClientProvider processor={first}>
        <Sender name="a" />
      </NextMQClientProvider>
      <NextMQRootClientEventBridge eventName="b" />
      <NextMQClientProvider processor={second}>
        <Sender name="b" />
      </NextMQClientProvider>
      <NextMQClientProvider processor={third}>
        <NextMQRootClientEventBridge eventName="c" />
        <Sender name="c" />
      </NextMQClientProvider>
    </>
  );
}
