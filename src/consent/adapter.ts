/** `true` is granted, `false` is refused, and `undefined` is not answered or in doubt. */
export type Answer = boolean | undefined;

export type Lookup = (category: string) => Answer;

/** Reads the visitor's answers as they are at this moment. Gives nothing while the tool is not on the page. */
export type Reader = () => Lookup | undefined;

/** How one consent tool is read. A source, as the setting names it, is one of these. */
export interface Adapter {
  /** The categories that each standard requirement needs. */
  defaults: Record<'analytics' | 'marketing' | 'preferences', string[]>;
  /** The names that a category can have, where the tool fixes them. */
  categories?: RegExp;
  /** What shows that the tool is on the page, in the words of a message. */
  expected: string;
  /** Whether the visitor was never asked about this category, where the tool can tell. */
  lacks?(category: string): boolean;
  /** Starts to listen, once for the page. `changed` is for whenever the tool may have a new answer. */
  open(changed: () => void): Reader;
}
