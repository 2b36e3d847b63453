import { type CaseId, measure } from './measure.js';
import { duration, type Row } from './report.js';

const PLACES = { latest: 'is in the latest result', nowhere: 'is nowhere, so the whole chat is read' };

/** How the cost of `unlessKnown` grows with the chat. */
export const knownValues: Row = {
  name: 'known-values',
  async run(folder) {
    const lines: string[][] = [];
    for (const [where, label] of Object.entries(PLACES)) {
      const cases = [100, 1_000].map((turns): CaseId => ['known-values', 'guarded', turns, where]);
      lines.push([label, ...(await measure(folder, cases, 'nanoseconds')).map(duration)]);
    }
    return { heading: ['A guarded call whose value', 'After 100 turns', 'After 1,000 turns'], lines };
  },
};
