export interface Match {
  /** Each segment adds a base-4 digit, from the left: 2 exact, 1 parameter, 0 wildcard. Greater is more specific. */
  _specificity: number;
  _params: Record<string, string>;
}

/** A `*` stands for one segment, or at the end for one or more. */
export const match = (pattern: string, type: string): Match | undefined => {
  const parts = pattern.split('.');
  const segments = type.split('.');
  const found: Match = { _specificity: 0, _params: {} };
  const fits = parts.every((part, index) => {
    found._specificity += (part === '*' ? 0 : part[0] === ':' ? 1 : 2) / 4 ** index;
    if (part[0] === ':') found._params[part.slice(1)] = segments[index];
    return index < segments.length && (part === '*' || part[0] === ':' || part === segments[index]);
  });
  if (fits && (parts.length === segments.length || parts.at(-1) === '*')) return found;
};
