/** Keeps the secrets in a page's address out of storage and requests. docs/delivery.md lists the names. */

/** How a secret's name ends, so `token` covers `access_token` and `resetToken`. A form's field may end in `]`. */
const ENDINGS =
  'token|token_hash|password\\w*|passwd|pwd|secret|api[_-]?key|auth|authorization|credential|jwt|otp|signature|oobcode|samlresponse';
const SECRET = `[\\w.%[\\]-]{0,40}?(?:${ENDINGS})(?:]|%5D)?`;

/** OAuth's `code` is known by the `state` beside it: alone, it is as likely a voucher. */
const namesIn = (url: string): string => (/([?&#]|%3F|%26)state(=|%3D)/i.test(url) ? `(?:${SECRET}|code)` : SECRET);

let lastUrl: string | undefined;
let lastBlanked: string;

/** Empties the values of those query and fragment parameters, also in an address that is itself a parameter's value. */
export function blankSecrets(url: string): string {
  if (url !== lastUrl) {
    const names = namesIn(url);
    lastUrl = url;
    lastBlanked = url
      ?.replace(new RegExp(`([?&#]${names}=)[^&#]*`, 'gi'), '$1')
      .replace(new RegExp(`(%(?:3F|26|23)${names}%3D).*?(?=%2[36]|[&#]|$)`, 'gi'), '$1');
  }
  return lastBlanked;
}
