const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const WEEKDAYS = 'sunday monday tuesday wednesday thursday friday saturday'.split(' ');
const CLOCK = /(?:t|,? (?:at )?)(\d\d?)(?::(\d\d)(?::(\d\d)(\.\d+)?)?|(?= ?[ap]m)) ?([ap]m)?/;
const ZONE = /(z|utc|gmt|(?:utc|gmt)?([+-])(\d\d|(?<=[ct].)\d):?(\d\d)?)/;
const TIME = /* @__PURE__ */ new RegExp(`${CLOCK.source} ?${ZONE.source}?$`);
const ZONED = /(Z|[+-]\d\d:\d\d)$/;
const MAX_LENGTH = 64;

/** A day as `YYYY-MM-DD`, from any unambiguous spelling. A time is accepted only if it is midnight. */
export function readDate(text: string): string | undefined {
  const time = readTime(text);
  return time ? /^(.{10})T00:00:00(\.0+)?Z?$/.exec(time)?.[1] : readDay(normalize(text));
}

/** A moment in RFC 3339, from any unambiguous spelling. It must have a zone. */
export function readInstant(text: string): string | undefined {
  const time = readTime(text);
  return time && ZONED.test(time) ? time : undefined;
}

/** A day and a time in ISO 8601, with a zone only if the text has one. */
export function readTime(text: string): string | undefined {
  const normalized = normalize(text).replace(/^(\d{8}t\d\d)(\d\d)(\d\d)/, '$1:$2:$3');
  const time = TIME.exec(normalized);
  const day = time && readDay(normalized.slice(0, time.index));
  if (!time || !day) return undefined;
  const [, hour, minute = '00', second = '00', fraction = '', half, ...zoneParts] = time;
  const [zone, sign, zoneHours = '00', zoneMinutes = '00'] = zoneParts;
  const hours = Number(hour);
  // A Date keeps milliseconds only.
  if (hours > (half ? 12 : 23) || /^\.\d{3}\d*[1-9]/.test(fraction)) return undefined;
  const clock = `${twoDigits(half ? (hours % 12) + (half === 'pm' ? 12 : 0) : hours)}:${minute}:${second}${fraction}`;
  const offset = `${twoDigits(zoneHours)}:${zoneMinutes}`;
  const written = `${day}T${clock}${zone ? (offset === '00:00' ? 'Z' : sign + offset) : ''}`;
  return Number.isNaN(Date.parse(written)) ? undefined : written;
}

/** A time from `readTime` as it is, then in UTC, each also with any number of decimals that keeps its value. */
export function timeSpellings(time: string | undefined): string[] {
  if (!time) return [];
  const inUtc = ZONED.test(time) ? new Date(time).toISOString() : '';
  // In UTC, a time in the year 0 or 9999 may fall in a year that RFC 3339 cannot write.
  return [time, ...(/^\d/.test(inUtc) ? [inUtc] : [])].flatMap((written) => {
    const [, clock, decimals = '', zone] = /^(.{19})(?:\.(\d*?)0*)?(\D.*|)$/.exec(written) ?? [];
    const padded = Array.from({ length: 10 - decimals.length }, (_, zeros) => decimals + '0'.repeat(zeros));
    const others = padded.map((digits) => `${clock}${digits && `.${digits}`}${zone}`);
    return written === time ? [time, ...others] : others;
  });
}

function normalize(text: string): string {
  return text.length > MAX_LENGTH ? '' : text.trim().toLowerCase();
}

function readDay(text: string): string | undefined {
  const words = text
    .replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3')
    .replace(/(?<=\d)(st|nd|rd|th)\b( of\b)?/, '')
    .split(/[\s,./年月日-]+/)
    .filter(Boolean);
  const weekday = indexIn(WEEKDAYS, words[0]);
  if (weekday >= 0) words.shift();
  const readings = new Set(
    orders(words).flatMap(([year, month, day]) => calendarDay(year, month, day) ?? []),
  );
  const [day] = readings;
  if (!day || readings.size > 1) return undefined;
  return weekday < 0 || new Date(day).getUTCDay() === weekday ? day : undefined;
}

/** The orders that three words could be in, as year, month and day. */
function orders(words: string[]): [string, string, string][] {
  const [first, second, third] = words;
  if (!first || !second || !third || words.length > 3) return [];
  if (first.length === 4 && /^\d/.test(first)) return [[first, second, third]];
  return [
    [third, first, second],
    [third, second, first],
  ];
}

function calendarDay(year: string, month: string, day: string): string | undefined {
  if (!/^\d{4}$/.test(year) || !/^\d\d?$/.test(day)) return undefined;
  const text = `${year}-${twoDigits(/^\d\d?$/.test(month) ? month : indexIn(MONTHS, month) + 1)}-${twoDigits(day)}`;
  // `Date` rolls 30 February over into March.
  return new Date(text).toJSON()?.startsWith(text) ? text : undefined;
}

function indexIn(names: string[], word = ''): number {
  return word.length < 3 ? -1 : names.findIndex((name) => name.startsWith(word));
}

function twoDigits(number: number | string): string {
  return String(number).padStart(2, '0');
}
