import { type CaseId, measure } from './measure.js';
import { duration, type Row } from './report.js';

const FORMS = {
  valid: 'a valid array of objects',
  quoted: 'every number quoted',
  python: 'the array as Python text',
};

/** How a tool call's cost grows with its arguments, up to the limit of 1 MiB and far past it. */
export const inputSize: Row = {
  name: 'input-size',
  async run(folder) {
    const lines: string[][] = [];
    for (const [form, label] of Object.entries(FORMS)) {
      const accepted = [1e4, 1e5, 1e6].map((bytes): CaseId => ['large-input', 'accepted', form, bytes]);
      const times = await measure(
        folder,
        [...accepted, ['large-input', 'refused', form, 1e8]],
        'nanoseconds',
      );
      lines.push([label, ...times.map(duration)]);
    }
    return {
      heading: ['A tool call with', '10 kB', '100 kB', '1 MB', '100 MB, refused'],
      lines,
    };
  },
};
