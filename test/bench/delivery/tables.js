import { format, table, verdict } from '../report.js';

const total = ({ results }, figure) => results.reduce((sum, result) => sum + result[figure], 0);

function outcome({ delivered, lost, doubled, renamed }) {
  const faults = [
    lost && `**${lost} lost**`,
    doubled && `${doubled} doubled`,
    renamed && `**${renamed} of them under a new id**`,
  ];
  return [delivered, ...faults.filter(Boolean)].join(', ');
}

function eventsTable(measured, scenarios) {
  const rows = scenarios.map(({ title, count }, row) => [
    title,
    count,
    ...measured.map(({ results }) => outcome(results[row])),
  ]);
  return table(['Events delivered', 'Sent', ...measured.map(({ title }) => title)], rows);
}

function costTable(measured, scenarios) {
  const rows = scenarios.map(({ title }, row) => [title, ...measured.map(({ results }) => results[row].requests)]);
  return table(
    ['Requests', ...measured.map(({ title }) => title)],
    [...rows, ['**Script, bytes**', ...measured.map(({ bytes }) => format(bytes, 0))]],
  );
}

function targetsTable(full, peers) {
  const none = (label, count) => [label, count, 'none', verdict(count === 0)];
  const share = full.bytes / Math.min(...peers.map(({ bytes }) => bytes));
  return table(
    [`With ${full.title}`, 'Result', 'Target', ''],
    [
      none('Events lost', total(full, 'lost')),
      none('Events repeated under a new id', total(full, 'renamed')),
      ['Script, against the smallest peer', `${format(share, 2)} ×`, 'under 0.50 ×', verdict(share < 0.5)],
    ],
  );
}

const ADVANTAGES = { lost: 'Fewer events lost', doubled: 'Fewer events doubled', requests: 'Fewer requests' };

/** Says where a peer has a lower figure than this contender of ours, without losing more events for it. */
function wherePeersLead(ours, peers, scenarios) {
  const lines = Object.entries(ADVANTAGES).flatMap(([figure, words]) => {
    const places = scenarios.flatMap(({ title }, row) => {
      const mine = ours.results[row];
      const leaders = peers.filter(
        ({ results }) => results[row][figure] < mine[figure] && results[row].lost <= mine.lost,
      );
      return leaders.length ? [`${title} (${leaders.map((peer) => peer.title).join(', ')})`] : [];
    });
    return places.length ? [`- ${words}: ${places.join('; ')}.`] : [];
  });
  const lighter = peers.filter(({ bytes }) => bytes < ours.bytes).map(({ title }) => title);
  if (lighter.length) lines.push(`- Less script: ${lighter.join(', ')}.`);
  if (!lines.length) return `No peer does better than ${ours.title}.`;
  return `Where a peer does better than ${ours.title}:\n\n${lines.join('\n')}`;
}

/** The report, as Markdown. Comparisons need a peer, and the targets need `full` too. */
export function tables(measured, scenarios) {
  const parts = [eventsTable(measured, scenarios), costTable(measured, scenarios)];
  const peers = measured.filter(({ isPeer }) => isPeer);
  if (peers.length) {
    const ours = measured.filter(({ isPeer }) => !isPeer);
    parts.push(...ours.filter(({ name }) => name === 'full').map((full) => targetsTable(full, peers)));
    parts.push(...ours.map((contender) => wherePeersLead(contender, peers, scenarios)));
  }
  return parts.join('\n\n');
}
