import { startDemo } from './servers.mjs';

const { shop, partner } = await startDemo(Number(process.env.PORT) || 4100);
console.log(`The shop is at ${shop}\nIts partner's scripts come from ${partner}`);
