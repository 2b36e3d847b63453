import type { Repair } from '../../core/contracts/keys.js';
import { fromBase64 } from '../json/to-json.js';
import { fingerprint } from '../json/values.js';
import { keepsRules } from '../shape/rules.js';
import type { ChoiceShape, EnumShape, ScalarShape, Shape } from '../shape/shape.js';
import { mismatch, passThrough } from './mismatch.js';
import { readDate, readInstant, readTime, timeSpellings } from './read-date.js';
import { mayBeRounded, readNumber } from './read-number.js';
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

/** Reads a value that has no parts, or one that may be anything. */
export function decodeScalar(shape: ScalarShape, value: unknown, walk: Walk): unknown {
  switch (shape.kind) {
    case 'string':
      return decodeString(shape, value, walk);
    case 'integer':
    case 'number':
      return decodeNumber(shape, value, walk);
    case 'boolean':
      if (typeof value === 'boolean') return value;
      return repairWith(shape, value, walk, 'boolean', () => onlyMatch([true, false], value));
    case 'null':
      return value === null ? value : mismatch(shape, value, walk);
    case 'never':
      return mismatch(shape, value, walk);
    default:
      return passThrough(value, walk);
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
  const result = isListed ? value : repairWith(shape, value, walk, 'enum', () => onlyMatch(values, value));
  return shape.native && walk.issues.length === known && walk.revives() ? BigInt(result as string) : result;
}

/** Reads the id of a live target. */
export function decodeChoice(shape: ChoiceShape, value: unknown, walk: Walk): unknown {
  const trial = walk.attempt((inner) =>
    decodeEnum({ kind: 'enum', values: [...shape.source.current.keys()] }, value, inner),
  );
  return trial.issues.length === 0 ? walk.accept(trial) : mismatch(shape, value, walk);
}

function decodeNumber(shape: ScalarShape, value: unknown, walk: Walk): unknown {
  const isRounded = walk.isFromModel && mayBeRounded(value);
  if (hasNumberType(shape, value, walk)) return isRounded ? mismatch(shape, value, walk) : value;
  return repairWith(shape, value, walk, 'number', () => {
    const number = typeof value === 'string' ? readNumber(value) : undefined;
    if (!hasNumberType(shape, number, walk)) return undefined;
    // A large number stays in quotes in the history, which is read again when a call resumes.
    return walk.isFromModel && mayBeRounded(number) && !walk.revives() ? value : number;
  });
}

function hasNumberType({ kind }: ScalarShape, value: unknown, walk: Walk): boolean {
  if (kind === 'number') return Number.isFinite(value);
  return walk.isFromModel ? Number.isSafeInteger(value) : Number.isInteger(value);
}

function decodeString(shape: ScalarShape, value: unknown, walk: Walk): unknown {
  const known = walk.issues.length;
  const text = shape.native === 'date' ? dateText(shape, value, walk) : plainText(shape, value, walk);
  if (!shape.native || walk.issues.length > known || !walk.revives()) return text;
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
    return repairWith(shape, value, walk, 'string', () =>
      Number.isSafeInteger(value) ? String(value) : undefined,
    );
  }
  if (native === 'bigint')
    return value.length <= MAX_DIGITS && DIGITS.test(value) ? value : mismatch(shape, value, walk);
  const spell = walk.options.repair && DATE_SPELLINGS.get(rules?.format);
  if (!rules || !spell || keepsRules(rules, value)) return value;
  const repaired = spell(value).find((spelling) => spelling && keepsRules(rules, spelling));
  if (repaired) walk.repaired('date');
  return repaired ?? value;
}

function dateText(shape: ScalarShape, value: unknown, walk: Walk): unknown {
  if (typeof value !== 'string') return mismatch(shape, value, walk);
  if (keepsRules(DATE_TIME, value) && !Number.isNaN(Date.parse(value))) return value;
  return repairWith(shape, value, walk, 'date', () => {
    // A day with no time is midnight UTC, as it is to JavaScript itself.
    const day = readDate(value);
    return readInstant(value) ?? (day && `${day}T00:00:00Z`);
  });
}

/** Returns the value that `repair` finds. Refuses the one that was sent if repair is off, or finds none. */
function repairWith(
  shape: Shape,
  value: unknown,
  walk: Walk,
  kind: Repair['kind'],
  repair: () => unknown,
): unknown {
  const repaired = walk.options.repair ? repair() : undefined;
  if (repaired === undefined) return mismatch(shape, value, walk);
  walk.repaired(kind);
  return repaired;
}

/** The one value, if there is one, from which a scalar differs only in case or in being quoted. */
function onlyMatch(values: readonly unknown[], sent: unknown): unknown {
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
