import { quote, warnOnce } from '../runtime/errors.js';
import { names } from '../runtime/fields.js';

const isOrigin = (text: string): boolean => {
  try {
    return new URL(text).origin === text;
  } catch {
    return false;
  }
};

/** Reads the `frames` setting. An entry with a fault allows nothing. The origin `null` is no URL, so it never passes. */
export const readAllowList = (frames: Record<string, unknown> = {}): Map<string, string[]> => {
  const allowed = new Map<string, string[]>();
  for (const [origin, value] of Object.entries(frames)) {
    if (value === null) continue;
    const patterns = names[1](value) as string[] | undefined;
    if (!isOrigin(origin)) warnOnce(`frames: ${quote(origin)} must be an origin such as "https://partner.example"`);
    else if (!patterns) warnOnce(`frames: the patterns of ${quote(origin)} must be strings`);
    else allowed.set(origin, patterns);
  }
  return allowed;
};
