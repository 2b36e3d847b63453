import { runNode } from './build.js';
import { type CaseId, measure } from './measure.js';
import { type Row, whole } from './report.js';

const allocation: Row = {
  name: 'allocation',
  needsPeers: true,
  async run(folder) {
    const files = {
      'tool-mediator': 'ours',
      'composed by hand': 'by-hand',
      'mediatr-ts': 'mediatr',
      oRPC: 'orpc',
      tRPC: 'trpc',
    };
    const bytes = await measure(
      folder,
      Object.values(files).map((file): CaseId => [file, 'request']),
      'bytes',
    );
    const lines = Object.keys(files).map((label, index) => [label, whole(bytes[index] ?? 0)]);
    return { heading: ['A request through 5 middleware', 'Bytes allocated'], lines };
  },
};

const heap: Row = {
  name: 'heap',
  run(folder) {
    const readings = [...runNode(folder, 'heap.js').matchAll(/(\d+) calls +([\d.]+ MiB)/g)];
    if (readings.length === 0) throw new Error('heap.ts printed no readings.');
    const shown = [0, 1, readings.length >> 1, -1].map((index) => readings.at(index) ?? []);
    const lines = shown.map(([, calls, used = '']) => [whole(Number(calls)), used]);
    return { heading: ['Calls, each with a new caller and input', 'Heap in use'], lines };
  },
};

export const memoryRows: Row[] = [allocation, heap];
