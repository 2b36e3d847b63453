import { type CaseId, measure } from './measure.js';
import { type Bar, duration, multiple, type Row } from './report.js';

type Rival = readonly [label: string, id: CaseId, bar?: Bar];

const PEERS = ['mediatr', 'orpc', 'trpc'];

function timed(name: string, work: string, ours: CaseId, ...rivals: Rival[]): Row {
  return {
    name,
    needsPeers: rivals.some(([, [file]]) => PEERS.includes(file)),
    async run(folder) {
      const [own = 0, ...others] = await measure(
        folder,
        [ours, ...rivals.map(([, id]) => id)],
        'nanoseconds',
      );
      const results = rivals.map(([label, , bar], index) => {
        const theirs = others[index] ?? 0;
        return { label, bar, theirs, figure: own / theirs };
      });
      return {
        heading: ['Work', 'Our time', 'Against', 'Its time', 'Ours ÷ its'],
        lines: results.map(({ label, theirs, figure }, index) => [
          ...(index === 0 ? [work, duration(own)] : ['', '']),
          label,
          duration(theirs),
          multiple(figure),
        ]),
        checks: results.flatMap(({ label, bar, figure }) =>
          bar ? [{ label: `${name}, against ${label}`, figure, unit: '×', ...bar }] : [],
        ),
      };
    },
  };
}

function toolCall(work: string, label: string, aim: number): Row {
  const byHand: Rival = ['a hand-written `tool()`', ['tool-call', 'byHand', work], { atMost: 1, aim }];
  return timed(`tool-${work}`, label, ['tool-call', 'ours', work], byHand);
}

export const speedRows: Row[] = [
  timed(
    'request',
    'A request through 5 middleware',
    ['ours', 'request'],
    ['the same composed by hand', ['by-hand', 'request'], { atMost: 2, aim: 1.25 }],
    ['mediatr-ts', ['mediatr', 'request'], { atMost: 1 / 6, aim: 1 / 10 }],
    ['oRPC', ['orpc', 'request'], { atMost: 1 / 10, aim: 1 / 20 }],
    ['tRPC', ['trpc', 'request']],
  ),
  toolCall('flat', 'A tool call: three flat fields', 0.5),
  toolCall('rows', 'A tool call: a result of 100 rows', 0.5),
  toolCall('nested', 'A tool call: an address and ten objects', 0.67),
  toolCall('union', 'A tool call: a discriminated union and a nullable', 0.67),
  timed(
    'http',
    'A JSON POST',
    ['http', 'ours'],
    ['Hono with a Zod parse', ['http', 'hono'], { atMost: 1.2, aim: 1 }],
    ['oRPC', ['orpc', 'post']],
  ),
  timed(
    'mcp',
    'An MCP tool call over HTTP',
    ['mcp', 'ours'],
    ['the official `McpServer`', ['mcp', 'official']],
  ),
  ...[10, 100, 1000].map((count) =>
    timed(
      `step-${count}`,
      `A \`generateText\` step, ${count.toLocaleString('en-US')} tools`,
      ['tools', 'step', 'ours', count],
      ['raw Zod tools', ['tools', 'step', 'raw', count], count >= 100 ? { atMost: 1 / 4 } : undefined],
      ['schemas converted once', ['tools', 'step', 'converted', count], { atMost: 1.15 }],
    ),
  ),
  timed(
    'new-caller',
    '`toTools` for a new caller, 100 contracts',
    ['tools', 'forNewCaller', 100],
    ['one step with those tools', ['tools', 'step', 'ours', 100], { atMost: 0.2 }],
  ),
  timed(
    'registry',
    'A request, 10 of 10,000 contracts in use',
    ['ours', 'registry', 10_000, 10],
    ['10 contracts', ['ours', 'registry', 10, 10], { atMost: 1.2 }],
  ),
  timed(
    'registry-all',
    'A request, all 10,000 in turn',
    ['ours', 'registry', 10_000, 10_000],
    ['10 contracts', ['ours', 'registry', 10, 10]],
  ),
  ...[1, 10].map((count) =>
    timed(
      `publish-${count}`,
      `Publishing to ${count} listener${count > 1 ? 's' : ''}`,
      ['ours', 'publish', count],
      ['mediatr-ts', ['mediatr', 'publish', count], { atMost: 1 / 3 }],
    ),
  ),
];
