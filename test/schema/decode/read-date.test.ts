import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { readDate, readInstant, readTime, timeSpellings } from '../../../src/schema/decode/read-date.js';

const settings = { seed: 2026, numRuns: 1500 };
const moment = fc
  .date({ min: new Date('1000-01-01'), max: new Date('9999-12-30'), noInvalidDate: true })
  .map((date) => new Date(Math.floor(date / 1000) * 1000));

test('a moment is read back from each way of writing it', () => {
  const american = new Intl.DateTimeFormat('en-US', {
    dateStyle: 'full',
    timeStyle: 'long',
    timeZone: 'UTC',
  });
  fc.assert(
    fc.property(moment, fc.integer({ min: 1, max: 9 }), (date, hours) => {
      const iso = date.toISOString();
      const ahead = new Date(+date + hours * 3_600_000).toISOString().slice(0, 19);
      const texts = [
        date.toUTCString(),
        american.format(date),
        iso.replace(/[-:]|\.000/g, ''),
        `${ahead.replace('T', ' ')} +0${hours}:00`,
        `${ahead} GMT+${hours}`,
      ];
      for (const text of texts) expect([text, new Date(readInstant(text))]).toEqual([text, date]);
      for (const spelling of timeSpellings(readInstant(texts[3]))) expect(new Date(spelling)).toEqual(date);
      expect(readInstant(ahead)).toBeUndefined();
    }),
    { ...settings, numRuns: 300 },
  );
});

test('a day in numbers is read only if day and month cannot be swapped', () => {
  fc.assert(
    fc.property(moment, (date) => {
      const [year, month, day] = date.toISOString().split(/[-T]/);
      const wanted = day > 12 || day === month ? `${year}-${month}-${day}` : undefined;
      expect([readDate(`${day}/${month}/${year}`), readDate(`${month}.${day}.${year}`)]).toEqual([
        wanted,
        wanted,
      ]);
    }),
    settings,
  );
});

test('any text gives a real date or nothing', () => {
  const part = (...options) =>
    fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...options) }, fc.string({ maxLength: 2 }));
  const text = fc
    .tuple(
      part(
        '2027-02-28',
        '2027-02-29',
        '0000-01-01',
        '9999-12-31',
        '31st of dec 2027',
        'sun 1/1/2023',
        '2027年3月1日',
      ),
      part('T', ' ', ', at ', ''),
      part('00:00', '23:59:59.999', '23:59:60', '24:00', '12am', '0 pm', '13 pm', '9:99', ''),
      part('Z', ' UTC', '+14:00', '-23:59', '+99', ' GMT-5', ' EST', ''),
    )
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(text, (written) => {
      const [day, time] = [readDate(written), readTime(written)];
      if (day) expect(new Date(day).toISOString().slice(0, 10)).toBe(day);
      for (const spelling of timeSpellings(time)) expect(Date.parse(spelling)).toBe(Date.parse(time));
      if (time) expect(Date.parse(time)).not.toBeNaN();
    }),
    settings,
  );
});

test('a long text never reaches a regular expression', () => {
  const exec = vi.spyOn(RegExp.prototype, 'exec');
  const day = readDate(`2027-03-01${' '.repeat(1_000_000)}`);
  const longest = Math.max(...exec.mock.calls.map(([text]) => text.length));
  exec.mockRestore();
  expect([day, longest]).toEqual([undefined, 0]);
});
