/** Keeps the secrets in a page's address out of storage and requests. docs/delivery.md lists the names. */

/** How a secret's name ends, so `token` covers `access_token` and `resetToken`. A form's field may end in `]`. */
const ENDINGS =
  'token|token_hash|password\\w*|passwd|pwd|secret|api[_-]?key|auth|authorization|credential|jwt|otp|signature|oobcode|samlresponse';
const SECRET = `[\\w.%[\\]-]{0,40}?(?:${ENDINGS})(?:]|%5D)?`;

const has = (url: string, name: string): boolean => new RegExp(`([?&#]|%3F|%26)${name}(=|%3D)`, 'i').test(url);

/** OAuth's `code` and the `key` of WordPress's reset link are known by their neighbours. Alone, they are seldom secret. */
const namesIn = (url: string): string =>
  `(?:${SECRET}${has(url, 'state') ? '|code' : ''}${has(url, 'login') ? '|key' : ''})`;

let lastUrl: string | undefined;
let lastBlanked: string;

/** Empties the values of those query and fragment parameters, also in an address that is itself a parameter's value. */
export function blankSecrets(url: string): string {
  // A middleware may have removed it.
  if (typeof url !== 'string') return url;
  if (url !== lastUrl) {
    const names = namesIn(url);
    lastUrl = url;
    lastBlanked = url
      .replace(new RegExp(`((?:[?&#]|#!?/)${names}=)[^&#]*`, 'gi'), '$1')
      .replace(new RegExp(`(%(?:3F|26|23)${names}%3D).*?(?=%2[36]|[&#]|$)`, 'gi'), '$1');
  }
  return lastBlanked;
}
