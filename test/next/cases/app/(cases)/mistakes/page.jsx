import { NextMQ, useJobs, useNextmq } from 'nextmq';

const Hook = () => useNextmq() && null;
const Jobs = () => useJobs('*').length;

async function action() {
  'use server';
}

const MISTAKES = {
  processor: () => <NextMQ processor={() => {}} />,
  load: () => <NextMQ handlers={{ job: { load: async () => ({}) } }} />,
  prepare: () => <NextMQ prepare={() => {}} />,
  action: () => <NextMQ prepare={action} />,
  headers: () => <NextMQ handlers={{ job: { post: '/collect', headers: () => ({}) } }} />,
  body: () => <NextMQ handlers={{ job: { post: '/collect', body: () => '' } }} />,
  read: () => <NextMQ consent={{ source: { read() {} } }} />,
  subscribe: () => <NextMQ consent={{ source: { subscribe() {} } }} />,
  useJobs: () => <Jobs />,
  hook: () => <Hook />,
};

export default async function Page({ searchParams }) {
  return MISTAKES[(await searchParams).mistake]();
}
