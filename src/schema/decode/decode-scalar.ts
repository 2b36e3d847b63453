import type { Repair } from '../../core/contracts/keys.js';
import { fromBase64 } from '../json/to-json.js';
import { fingerprint } from '../json/values.js';
import { keepsRules } from '../shape/rules.js';
import type { ChoiceShape, EnumShape, ScalarShape, Shape } from '../shape/shape.js';
import { expected } from '../write/expected.js';
import { readDate, readInstant, readTime, timeSpellings } from './read-date.js';
import { readNumber } from './read-number.js';
import type { Walk } from './walk.js';

const DIGITS = /^-?\d+$/;
const DATE_TIME = { format: 'date-time' };
/** Parsing a bigint takes more than linear time, and no real one is this long. */
const MAX_DIGITS = 4096;

/** By format, the ways to write the date that a text means, the nearest to that text first. */
const DATE_SPELLINGS = new Map<string | undefined, (text: string) => (string | undefined)[]>([
  ['date', (text) => [readDate(text)]],
  ['date-time', (text) => timeSpellings(readInstant(text))],
  ['date-time-local', (text) => timeSpellings(readTime(text))],
]);

/** Refuses a value by saying what was wanted, and hands it back as it came. */
export function mismatch(shape: Shape, value: unknown, walk: Walk): unknown {
  walk.refuse(() => `expected ${expected(shape)}`);
  return value;
}

/** Reads a value that has no parts, or one that may be anything. */
export function decodeScalar(shape: ScalarShape, value: unknown, walk: Walk): unknown {
  switch (shape.kind) {
    case 'string':
      return decodeString(shape, value, walk);
    case 'integer':
    case 'number':
      if (isNumber(shape, value, walk)) return value;
      return mend(shape, value, walk, 'number', () => {
        const number = typeof value === 'string' ? readNumber(value) : undefined;
        return isNumber(shape, number, walk) ? number : undefined;
      });
    case 'boolean':
      if (typeof value === 'boolean') return value;
      return mend(shape, value, walk, 'boolean', () => onlyReading([true, false], value));
    case 'null':
      return value === null ? value : mismatch(shape, value, walk);
    case 'never':
      return mismatch(shape, value, walk);
    default:
      // A handler that changes its input must not change the conversation's history with it.
      return walk.options.revive && typeof value === 'object' ? structuredClone(value) : value;
  }
}

/** Reads one of some fixed values. */
export function decodeEnum(shape: EnumShape, value: unknown, walk: Walk): unknown {
  const { values } = shape;
  const known = walk.issues.length;
  const isListed =
    values.includes(value) ||
    (typeof value === 'object' &&
      values.some((each) => typeof each === 'object' && fingerprint(each) === fingerprint(value)));
  const result = isListed ? value : mend(shape, value, walk, 'enum', () => onlyReading(values, value));
  return shape.native && walk.options.revive && walk.issues.length === known
    ? BigInt(result as string)
    : result;
}

/** Reads the id of a live target. */
export function decodeChoice(shape: ChoiceShape, value: unknown, walk: Walk): unknown {
  const trial = walk.attempt((inner) =>
    decodeEnum({ kind: 'enum', values: [...shape.source.current.keys()] }, value, inner),
  );
  return trial.issues.length === 0 ? walk.accept(trial) : mismatch(shape, value, walk);
}

function decodeString(shape: ScalarShape, value: unknown, walk: Walk): unknown {
  const known = walk.issues.length;
  const text = shape.native === 'date' ? dateText(shape, value, walk) : plainText(shape, value, walk);
  if (!shape.native || !walk.options.revive || walk.issues.length > known) return text;
  if (shape.native === 'date') return new Date(text as string);
  if (shape.native === 'bigint') return BigInt(text as string);
  try {
    return fromBase64(text as string);
  } catch {
    return mismatch(shape, value, walk);
  }
}

function plainText(shape: ScalarShape, value: unknown, walk: Walk): unknown {
  const { native, rules } = shape;
  if (typeof value !== 'string') {
    // A fraction has many spellings, and an unsafe integer has lost digits already.
    return mend(shape, value, walk, 'string', () =>
      Number.isSafeInteger(value) ? String(value) : undefined,
    );
  }
  if (native === 'bigint')
    return value.length <= MAX_DIGITS && DIGITS.test(value) ? value : mismatch(shape, value, walk);
  const spell = walk.options.repair && DATE_SPELLINGS.get(rules?.format);
  if (!rules || !spell || keepsRules(rules, value)) return value;
  const mended = spell(value).find((spelling) => spelling && keepsRules(rules, spelling));
  if (mended) walk.repaired('date');
  return mended ?? value;
}

function dateText(shape: ScalarShape, value: unknown, walk: Walk): unknown {
  if (typeof value !== 'string') return mismatch(shape, value, walk);
  if (keepsRules(DATE_TIME, value) && !Number.isNaN(Date.parse(value))) return value;
  return mend(shape, value, walk, 'date', () => {
    // A day with no time is midnight UTC, as it is to JavaScript itself.
    const day = readDate(value);
    return readInstant(value) ?? (day && `${day}T00:00:00Z`);
  });
}

/** Takes the one reading that `repair` finds, if repair is on and it finds one. */
function mend(
  shape: Shape,
  value: unknown,
  walk: Walk,
  kind: Repair['kind'],
  repair: () => unknown,
): unknown {
  const mended = walk.options.repair ? repair() : undefined;
  if (mended === undefined) return mismatch(shape, value, walk);
  walk.repaired(kind);
  return mended;
}

function isNumber({ kind }: ScalarShape, value: unknown, { options }: Walk): boolean {
  if (kind === 'number') return Number.isFinite(value);
  // From a model, an integer past 2^53 has been rounded on its way here.
  return options.dialect ? Number.isSafeInteger(value) : Number.isInteger(value);
}

/** The one value, if there is one, from which a scalar differs only in case or in being quoted. */
function onlyReading(values: readonly unknown[], sent: unknown): unknown {
  if (typeof sent === 'object' || (typeof sent === 'number' && !Number.isSafeInteger(Math.trunc(sent))))
    return undefined;
  const text = String(sent).toLowerCase();
  const number = typeof sent === 'string' ? readNumber(sent) : sent;
  const readings = new Set(
    values.filter((value) =>
      typeof value === 'number'
        ? value === number
        : typeof value !== 'object' && String(value).toLowerCase() === text,
    ),
  );
  return readings.size === 1 ? [...readings][0] : undefined;
}
