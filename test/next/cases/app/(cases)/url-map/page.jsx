import { NEXTMQ_EVENT_NAME, NextMQ } from 'nextmq';

export default function Page() {
  return (
    <NextMQ handlers={{ job: '/echo.js' }}>
      <script>{`window.early = nextmq.result(nextmq.enqueue('job', '${NEXTMQ_EVENT_NAME}'))`}</script>
    </NextMQ>
  );
}
