import { isRecord } from '../../core/setup/is-record.js';
import { portableKey } from '../shape/portable-names.js';
import {
  ANY,
  alternatives,
  isAskedFor,
  isPlainRecord,
  nullMeansOmitted,
  type ObjectShape,
  resolve,
  type Shape,
} from '../shape/shape.js';
import { type Dialect, LEFT_OUT } from '../write/dialects.js';
import { fits } from './decode.js';

/** Reshapes valid JSON into what a model would send under a dialect, which is how examples must be shown. */
export function encode(shape: Shape, value: unknown, dialect: Dialect): unknown {
  const concrete = resolve(shape);
  if (concrete.kind === 'union') {
    const option = alternatives(concrete).find((each) => fits(each, value));
    return option ? encode(option, value, dialect) : value;
  }
  if (concrete.kind === 'array' && Array.isArray(value)) {
    return value.map((item, index) => encode(concrete.prefix[index] ?? concrete.items, item, dialect));
  }
  // With no keys to go by, an empty map has been written as an object.
  if (concrete.kind === 'array' && concrete.native === 'map') return [];
  return concrete.kind === 'object' && isRecord(value) ? encodeObject(concrete, value, dialect) : value;
}

function encodeObject(shape: ObjectShape, value: Record<string, unknown>, dialect: Dialect): unknown {
  const entries = Object.entries(value).flatMap(([key, part]): [string, unknown][] => {
    const field = shape.fields.get(key);
    if (field && !isAskedFor(field) && fits(field.shape, part)) return [];
    return [[field ? portableKey(key) : key, encode(field?.shape ?? shape.rest ?? ANY, part, dialect)]];
  });
  if (dialect.records === 'pairs' && isPlainRecord(shape))
    return entries.map(([key, part]) => ({ key, value: part }));
  for (const [key, field] of dialect.optionals === 'null' ? shape.fields : []) {
    if (!Object.hasOwn(value, key) && isAskedFor(field))
      entries.push([portableKey(key), nullMeansOmitted(field.shape) ? null : LEFT_OUT]);
  }
  return Object.fromEntries(entries);
}
