import { type CaseId, measure } from './measure.js';
import { duration, type Row } from './report.js';

const PARTS = {
  path: 'a list in the path',
  query: 'a list in the query',
  events: 'server-sent events',
};

/** How the cost of reading a request, or a stream's reply, grows with its size. */
export const httpSize: Row = {
  name: 'large-http',
  async run(folder) {
    const lines: string[][] = [];
    for (const [part, label] of Object.entries(PARTS)) {
      const cases = [1e4, 1e5, 1e6].map((bytes): CaseId => ['large-http', part, bytes]);
      lines.push([label, ...(await measure(folder, cases, 'nanoseconds')).map(duration)]);
    }
    return { heading: ['Reading', '10 kB', '100 kB', '1 MB'], lines };
  },
};
