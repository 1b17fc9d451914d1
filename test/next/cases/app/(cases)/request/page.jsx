import { getRequirement, NextMQ, setRequirement } from 'nextmq';

export default async function Page({ searchParams }) {
  const { name } = await searchParams;
  const wasMet = getRequirement('signed-in');
  setRequirement('signed-in', true);
  return (
    <NextMQ eventName={name}>
      <p>{`was met: ${wasMet}`}</p>
    </NextMQ>
  );
}
