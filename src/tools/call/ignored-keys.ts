import { isRecord } from '../../core/setup/is-record.js';
import { resolve, type Shape } from '../../schema/shape/shape.js';
import type { Settings } from '../settings.js';

/** A call's arguments without the keys in `ignoreKeys`. A key that is one of the tool's own fields stays. */
export function withoutIgnoredKeys(sent: unknown, shape: Shape, { ignoreKeys }: Settings): unknown {
  if (!ignoreKeys || !isRecord(sent)) return sent;
  const object = resolve(shape);
  const isField = (key: string): boolean => object.kind === 'object' && object.fields.has(key);
  return Object.fromEntries(
    Object.entries(sent).filter(([key]) => !ignoreKeys.includes(key) || isField(key)),
  );
}
