import { format } from '../report.js';
import { CONTENDERS } from './cases.js';

const BAR_WIDTH = 200;

/** A bar more than ten times the middle one is cut short, and says so. */
function panel(left, title, values, digits) {
  const middle = values.toSorted((first, second) => first - second)[values.length >> 1];
  const longest = Math.max(...values.filter((value) => value <= middle * 10));
  const bars = values.map((value, index) => {
    const y = 52 + index * 28;
    const width = Math.round(Math.min(value / longest, 1) * BAR_WIDTH);
    return `<text x="${left + 96}" y="${y + 14}" text-anchor="end">${CONTENDERS[index]}</text>
<rect x="${left + 104}" y="${y}" width="${width}" height="19" rx="3" fill="${index ? '#b4bbc6' : '#5145cd'}"/>
<text x="${left + 110 + width}" y="${y + 14}">${format(value, digits)}${value > longest ? ' (cut)' : ''}</text>`;
  });
  return [`<text x="${left + 8}" y="30" font-weight="600">${title}</text>`, ...bars].join('\n');
}

export function chart(figures) {
  const of = (workload, figure) => CONTENDERS.map((name) => figures[`${workload} ${name}`][figure]);
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 206" font-family="system-ui, sans-serif" font-size="13" fill="#1a1f27">
<title>Cost per job and longest frame gap, for NextMQ and its peers. Shorter is better.</title>
<rect width="800" height="206" rx="8" fill="#fff"/>
${panel(8, 'Microseconds per no-op job, warm', of('warm', 'perJob'), 1)}
${panel(430, '500 jobs of 1 ms: longest frame gap, ms', of('busy', 'gap'), 0)}
</svg>
`;
}
