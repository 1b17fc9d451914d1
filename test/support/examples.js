import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = [
  'README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

export const codeBlocks = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, language, code]) => ({
    language,
    code,
  }));

/** The one code block of a docs page that contains this text. */
export function example(page, text) {
  const blocks = codeBlocks(page).filter(({ code }) => code.includes(text));
  if (blocks.length !== 1) throw new Error(`${page} has ${blocks.length} examples that contain ${text}`);
  return blocks[0].code;
}
