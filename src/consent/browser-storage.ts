/** Cookies and localStorage, as they are at this moment. Where the browser forbids them, they read as empty. */

/** Runs again only for a new text. Storage is read twice for each job, and seldom changes. */
export function cached<Result>(parse: (text: string) => Result): (text: string) => Result {
  let last: { text: string; result: Result } | undefined;
  return (text) => {
    if (last?.text !== text) last = { text, result: parse(text) };
    return last.result;
  };
}

export function tryCall<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

const parseCookies = cached((text) => {
  const cookies = new Map<string, string>();
  // Of two cookies with one name, the tools read the first.
  for (const pair of text.split('; ').reverse()) {
    const [name] = pair.split('=');
    cookies.set(name, pair.slice(name.length + 1));
  }
  return cookies;
});

const allCookies = (): string => tryCall(() => document.cookie) ?? '';

export const readEncodedCookie = (name: string): string => parseCookies(allCookies()).get(name) ?? '';

export const readCookie = (name: string): string => tryCall(() => decodeURIComponent(readEncodedCookie(name))) ?? '';

export const readItem = (name: string): string => tryCall(() => localStorage.getItem(name)) ?? '';

/** All in which a tool may keep its answer. The queue's own items are left out. */
export function readEverything(): string {
  const names = tryCall(() => Object.keys(localStorage).filter((name) => !name.startsWith('nextmq'))) ?? [];
  return [allCookies(), ...names.sort().map(readItem)].join();
}
