import { type CaseId, measure } from './measure.js';
import { type Bar, duration, judge, type Row } from './report.js';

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
      const verdicts = rivals.map(([label, , bar], index) => {
        const theirs = others[index] ?? 0;
        const { cells, holds } = judge(own, theirs, bar);
        const subject = index === 0 ? [work, duration(own)] : ['', ''];
        return { line: [...subject, label, duration(theirs), ...cells], holds };
      });
      return {
        heading: ['Work', 'Time', 'Against', 'Its time', 'Ratio', 'Bar', 'Result'],
        lines: verdicts.map(({ line }) => line),
        holds: verdicts.every(({ holds }) => holds),
      };
    },
  };
}

export const speedRows: Row[] = [
  timed(
    'request',
    'A request through 5 middleware',
    ['ours', 'request'],
    ['the same composed by hand', ['by-hand', 'request'], { atMost: 2, aim: 1.25 }],
    ['mediatr-ts', ['mediatr', 'request'], { faster: 6, aim: 10 }],
    ['oRPC', ['orpc', 'request'], { faster: 10, aim: 20 }],
    ['tRPC', ['trpc', 'request']],
  ),
  timed(
    'tool-call',
    'A tool call: validate, execute',
    ['tools', 'call', 'ours'],
    ['a hand-written `tool()`', ['tools', 'call', 'raw'], { faster: 1, aim: 1.5 }],
  ),
  timed(
    'tool-result',
    "The same, with the model's copy of the result",
    ['tools', 'callForModel', 'ours'],
    ['a hand-written `tool()`', ['tools', 'callForModel', 'raw'], { faster: 1, aim: 1.5 }],
  ),
  ...[10, 100, 1000].map((count) =>
    timed(
      `step-${count}`,
      `A \`generateText\` step, ${count.toLocaleString('en-US')} tools`,
      ['tools', 'step', 'ours', count],
      ['raw Zod tools', ['tools', 'step', 'raw', count], count >= 100 ? { faster: 4 } : undefined],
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
      ['mediatr-ts', ['mediatr', 'publish', count], { faster: 3 }],
    ),
  ),
];
