import { useJobContext as jobContext } from 'nextmq';

const VERSION = 'old code';
let setUpBy;

export function setupRoute() {
  setUpBy = VERSION;
  window.activeSetups = (window.activeSetups ?? 0) + 1;
  return () => window.activeSetups--;
}

export default function handle() {
  return `${setUpBy}, ${window.activeSetups} set-up, ${jobContext().job.payload}`;
}
