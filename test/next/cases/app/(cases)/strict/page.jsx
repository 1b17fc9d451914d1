import { NextMQ } from 'nextmq';

export default function Page() {
  return (
    <NextMQ nonce="n0nce" eventName={'</script><script>faults.push("ran")</script>'} handlers={{ job: '/echo.js' }} />
  );
}
