/** Any tool that follows IAB Europe's Transparency and Consent Framework, version 2. */
import { wallClock } from '../support/wall-clock.js';
import type { Adapter, Answer } from './adapter.js';
import { cached, readCookie, readEverything, tryCall } from './browser-storage.js';
import { pageStart, SharedAnswers } from './shared-answers.js';

interface TcData {
  eventStatus?: string;
  tcString?: string;
  gdprApplies?: boolean;
  purpose?: { consents?: Record<number, boolean> };
}

type TcfApi = (command: string, version: 2, listener: (data: TcData | null, success: boolean) => void) => void;

/** A TC string has one bit for each purpose, from this byte on. */
const PURPOSES_OFFSET = 19;
const PURPOSES = 24;

/** The framework leaves storage to each tool. These are the usual names. */
const readTcCookie = (): string => readCookie('euconsent-v2') || readCookie('eupubconsent-v2');

const decode = cached((tcString) => tryCall(() => atob(tcString.slice(0, 32).replace(/-/g, '+').replace(/_/g, '/'))));

function hasPurpose(tcString: string, purpose: number): boolean {
  const byte = decode(tcString)?.charCodeAt(PURPOSES_OFFSET + Math.floor((purpose - 1) / 8)) ?? 0;
  return (byte & (0x80 >> ((purpose - 1) % 8))) !== 0;
}

function answersIn({ eventStatus, tcString, purpose }: TcData): Map<string, Answer> {
  const isAnswer = (eventStatus === 'tcloaded' || eventStatus === 'useractioncomplete') && tcString !== '';
  const answers = new Map<string, Answer>();
  for (let id = 1; id <= PURPOSES; id++) {
    const isGranted = purpose?.consents?.[id] === true;
    if (isAnswer) answers.set(`${id}`, isGranted);
    // An open dialog grants and refuses nothing, but shows whether an earlier grant still stands.
    else if (!isGranted) answers.set(`${id}`, undefined);
  }
  return answers;
}

export const tcf: Adapter = {
  defaults: { analytics: ['1', '8'], marketing: ['1', '2', '3', '4'], preferences: ['1', '5', '6'] },
  categories: /^([1-9]|1\d|2[0-4])$/,
  expected: 'an answer from __tcfapi',
  open(changed) {
    const shared = new SharedAnswers('tcf', () => readTcCookie() || readEverything());
    let askedApi: TcfApi | undefined;
    let hasReported = false;
    let isExempt = false;
    let hasCookie = false;

    function listen(api: TcfApi): void {
      // The first call only repeats what the tool has known for some time.
      let lastCall: number | undefined;
      api('addEventListener', 2, (data, success) => {
        if (!success || !data) return;
        const isClick = lastCall && data.eventStatus === 'useractioncomplete';
        hasReported = true;
        isExempt = data.gdprApplies === false;
        if (!isExempt) shared.record(answersIn(data), isClick ? wallClock() : (lastCall ?? pageStart()));
        lastCall = wallClock();
        changed();
      });
    }

    return () => {
      const api = (window as { __tcfapi?: TcfApi }).__tcfapi;
      // A stub should hand its listeners on to the real tool, but nothing makes it.
      if (typeof api === 'function' && api !== askedApi) {
        askedApi = api;
        listen(api);
      }
      if (!hasReported) return undefined;
      if (isExempt) return () => true;
      const reported = shared.read();
      const tcString = readTcCookie();
      hasCookie ||= tcString !== '';
      // A page without the queue leaves no note, but its tool writes the cookie.
      return (id) => reported(id) && (!hasCookie || hasPurpose(tcString, +id) || undefined);
    };
  },
};
