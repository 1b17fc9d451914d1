import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = [
  'README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

export const blocksIn = (text) =>
  [...text.matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, language, code]) => ({ language, code }));

export const codeBlocks = (page) => blocksIn(readFileSync(page, 'utf8'));

/** The text under each second-level heading of a docs page, by that heading. */
export function sectionsOf(page) {
  const [, ...sections] = readFileSync(page, 'utf8').split(/^## /m);
  return Object.fromEntries(sections.map((text) => [text.split('\n')[0], text]));
}

/** The one code block of a docs page that contains this text. */
export function example(page, text) {
  const blocks = codeBlocks(page).filter(({ code }) => code.includes(text));
  if (blocks.length !== 1) throw new Error(`${page} has ${blocks.length} examples that contain ${text}`);
  return blocks[0].code;
}
