import { NextMQ, useNextmq } from 'nextmq';

const Hook = () => useNextmq() && null;

const MISTAKES = {
  processor: () => <NextMQ processor={() => {}} />,
  load: () => <NextMQ handlers={{ job: { load: async () => ({}) } }} />,
  hook: () => <Hook />,
};

export default async function Page({ searchParams }) {
  return MISTAKES[(await searchParams).mistake]();
}
