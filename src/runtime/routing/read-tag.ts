import type { Input } from '../../support/fields.js';
import { mentionsRule, resemblesRequirements } from '../../support/near-miss.js';
import { resembles } from '../../support/spelling.js';
import type { Bridge, Config } from '../../types/bridge.js';
import type { Report } from '../../types/port.js';

const isNearMiss = (word: string): boolean =>
  ['handlers', 'consent', 'lanes', 'frames'].some((name) => resembles(word, name)) || resemblesRequirements(word);

/** The settings in a tag's attributes. Others put attributes on scripts too, so only those that may hold a rule count. */
export function readTag(tag: HTMLScriptElement): Input {
  const settings: Input = {};
  for (const { name, value } of Array.from(tag.attributes)) {
    const word = name.replace(/^data-/, '');
    if (name === 'data-handlers' || name === 'data-consent') settings[word] = value;
    else if (isNearMiss(word) || mentionsRule(value)) settings[name] = value;
  }
  return settings;
}

/** A module script cannot see its own tag, so its rules are looked for in the document. */
export function adoptModuleTags(bridge: Bridge, warn: Report): void {
  for (const tag of document.querySelectorAll<HTMLScriptElement>('script[type=module][data-handlers]')) {
    warn('the tag has type="module", which makes it miss early events', 'Remove that attribute');
    bridge.instance(tag.dataset.eventName || 'nextmq').configure({ tag } as Config);
  }
}
