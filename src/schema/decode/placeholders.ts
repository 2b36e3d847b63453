import type { Issue } from '../../core/contracts/schema.js';
import { candidatesFor } from '../shape/discriminator.js';
import { allowsNull, annotation, type Field, nullMeansOmitted, resolve, type Shape } from '../shape/shape.js';
import { type Dialect, LEFT_OUT } from '../write/dialects.js';
import type { Walk } from './walk.js';

/** Null in quotes, as JSON and Python write it. "none" is no placeholder: it may mean zero, or an empty list. */
const QUOTED_NULL = /^(null|Null|NULL|None)$/;
/** What else models write for a field that they have no value for. */
const BLANK = /^(\s*|undefined|n\/a)$/i;

/** Whether a value is a text that models write in place of no value. */
export function isPlaceholderText(value: unknown): boolean {
  return typeof value === 'string' && (BLANK.test(value) || QUOTED_NULL.test(value));
}

/** What a field's value stands for: undefined if the field is left out, null, or else the value itself. */
export function readPlaceholder(
  { shape, required }: Field,
  name: string,
  value: unknown,
  walk: Walk,
): unknown {
  const { repair, dialect } = walk.options;
  const requiresAll = dialect?.optionals === 'null';
  if (value === null) {
    if (required || !(requiresAll || repair) || allowsNull(shape)) return value;
    if (!requiresAll) walk.repaired('null', name);
    return undefined;
  }
  if (value === LEFT_OUT && !required && requiresAll && allowsNull(shape)) return undefined;
  if (!repair || !walk.isFromModel || !isPlaceholderText(value) || canBeValue(shape, name, value, walk))
    return value;
  const meant = meaningOf(value as string, shape, required);
  if (meant !== value) walk.repaired('null', name);
  return meant;
}

function canBeValue(shape: Shape, name: string, value: unknown, walk: Walk): boolean {
  const options = { ...walk.options, rules: true };
  return walk.attempt((inner) => inner.readAt(name, shape, value), options).issues.length === 0;
}

function meaningOf(text: string, shape: Shape, required: boolean): string | null | undefined {
  if (allowsNull(shape) && (required || QUOTED_NULL.test(text))) return null;
  // Where null is a value of an optional field, a blank could mean "clear it" or "leave it alone".
  if (required || !nullMeansOmitted(shape)) return text;
  // For a field whose default is 3, "None" could mean the default or zero.
  return text === 'None' && annotation(shape, 'default') != null ? text : undefined;
}

/** Adds to each issue with an optional field's value that the field can be left out, and how. */
export function withOptionalHints(
  issues: readonly Issue[],
  shape: Shape,
  value: unknown,
  dialect: Dialect,
): Issue[] {
  return issues.map((issue) => {
    const { path, message } = issue;
    const fields = fieldsAt(path, shape, value);
    const [field] = fields;
    if (!field || fields.some(({ required }) => required)) return issue;
    const omission = nullMeansOmitted(field.shape) ? 'send null' : `send "${LEFT_OUT}"`;
    const how = dialect.optionals === 'null' ? omission : 'leave it out';
    return { path, message: `${message} (optional: ${how} if you have no value)` };
  });
}

/** The declared fields that hold the value at a path. Within a union there may be several. */
function fieldsAt(path: readonly PropertyKey[], root: Shape, rootValue: unknown): Field[] {
  let fields: Field[] = [{ shape: root, required: true }];
  let value = rootValue;
  for (const step of path) {
    const parents = new Set(fields.flatMap(({ shape }) => optionsFor(shape, value)));
    fields = [...parents].flatMap((parent) => childOf(parent, step) ?? []);
    value = (value as Record<PropertyKey, unknown> | null | undefined)?.[step];
  }
  // A refinement may demand a field that the schema calls optional.
  return value === undefined ? [] : fields;
}

function optionsFor(shape: Shape, value: unknown): Shape[] {
  const concrete = resolve(shape);
  return concrete.kind === 'union' ? candidatesFor(concrete, value).map(resolve) : [concrete];
}

function childOf(parent: Shape, step: PropertyKey): Field | undefined {
  if (parent.kind === 'array')
    return { shape: parent.prefix[step as number] ?? parent.items, required: true };
  if (parent.kind !== 'object') return undefined;
  return parent.fields.get(String(step)) ?? (parent.rest && { shape: parent.rest, required: true });
}
