import type { JsonSchema } from '../json/json-schema.js';
import { wellFormed } from '../json/to-json.js';
import { type Rules, ruleInWords } from '../shape/rules.js';
import { annotation, type ConcreteShape, resolve, type Shape } from '../shape/shape.js';
import { type Dialect, REFUSED_PATTERNS, STANDARD } from './dialects.js';

/** A pattern this long beside a known format only spells the format out. */
const MAX_PATTERN_BESIDE_FORMAT = 40;

const NATIVE_RULES: Record<string, Rules> = {
  date: { format: 'date-time' },
  bigint: { pattern: '^-?\\d+$' },
};

/**
 * Adds a shape's rules and annotations to its schema: as keywords where the dialect has them, else as phrases in
 * the description, after those that are passed in.
 */
export function annotate(schema: JsonSchema, shape: Shape, dialect: Dialect, phrases: string[]): JsonSchema {
  const concrete = resolve(shape);
  const add = (keyword: string, value: unknown, phrase: () => string): void => {
    if (canSend(keyword, value, dialect)) schema[keyword] = value;
    else phrases.push(phrase());
  };

  // An enum lists only the values that keep its rules, so the rules would add nothing.
  const rules =
    concrete.kind === 'enum' && !concrete.native && dialect !== STANDARD ? {} : rulesOf(concrete, dialect);
  for (const [keyword, limit] of Object.entries(rules))
    add(keyword, limit, () => ruleInWords(keyword as keyof Rules, limit));
  for (const { text } of concrete.conditions ?? []) if (text) phrases.push(text);

  const title = annotation(shape, 'title');
  if (title && dialect.keywords.includes('title')) schema.title = wellFormed(title);

  const fallback = annotation(shape, 'default');
  if (fallback !== undefined && annotation(shape, 'isDefaultValid')?.())
    add('default', fallback, () => `default: ${JSON.stringify(fallback)}`);

  const examples = annotation(shape, 'examples');
  if (examples)
    add('examples', examples, () => `for example ${examples.map((each) => JSON.stringify(each)).join(', ')}`);

  const description = [
    annotation(shape, 'description') ?? schema.description,
    phrases.length > 0 && `(${phrases.join('; ')})`,
  ];
  if (description.some(Boolean)) schema.description = wellFormed(description.filter(Boolean).join(' '));
  return schema;
}

/** A shape's rules without those that say nothing new, and with integer bounds that the dialect can take. */
export function rulesOf(shape: ConcreteShape, dialect: Dialect = STANDARD): Rules {
  const rules: Rules = { ...('native' in shape && NATIVE_RULES[shape.native ?? '']), ...shape.rules };
  if (rules.format && rules.pattern) {
    if (!STANDARD.formats.includes(rules.format) && rules.format !== 'base64') delete rules.format;
    else if (rules.pattern.length > MAX_PATTERN_BESIDE_FORMAT) delete rules.pattern;
  }
  if (shape.kind === 'integer' && !dialect.keywords.includes('exclusiveMinimum')) {
    const {
      exclusiveMinimum: above,
      exclusiveMaximum: below,
      minimum = -Infinity,
      maximum = Infinity,
    } = rules;
    if (above !== undefined) rules.minimum = Math.max(minimum, Math.floor(above) + 1);
    if (below !== undefined) rules.maximum = Math.min(maximum, Math.ceil(below) - 1);
    delete rules.exclusiveMinimum;
    delete rules.exclusiveMaximum;
  }
  // Zod and OpenAPI generators write the range of the type itself, which is noise to a reader.
  const largest = shape.kind === 'integer' ? Number.MAX_SAFE_INTEGER : Number.MAX_VALUE;
  if ((rules.minimum ?? 0) <= -largest) delete rules.minimum;
  if ((rules.maximum ?? 0) >= largest) delete rules.maximum;
  return rules;
}

/**
 * Whether a value is or holds a number past 2^53. OpenAI (traceroot-ai/traceroot#1971) and Anthropic
 * (RevenueCat/ai-toolkit#26) both refuse a schema for such numbers.
 */
export function hasHugeNumber(value: unknown): boolean {
  if (typeof value === 'number') return !(Math.abs(value) <= Number.MAX_SAFE_INTEGER);
  return typeof value === 'object' && value !== null && Object.values(value).some(hasHugeNumber);
}

function canSend(keyword: string, value: unknown, dialect: Dialect): boolean {
  if (dialect === STANDARD) return true;
  if (keyword === 'format') return dialect.formats.includes(String(value));
  if (!dialect.keywords.includes(keyword) || hasHugeNumber(value)) return false;
  if (keyword === 'pattern') return isPortablePattern(String(value), dialect);
  // Providers check a schema against the meta-schema, which puts these limits on the limits.
  if (keyword === 'multipleOf') return Number(value) > 0;
  return !/(Length|Items|Properties)$/.test(keyword) || (Number(value) >= 0 && Number(value) % 1 === 0);
}

function isPortablePattern(pattern: string, { refusedPatterns = REFUSED_PATTERNS }: Dialect): boolean {
  try {
    // Validators compile patterns in Unicode mode, which is stricter than a plain JavaScript one.
    new RegExp(pattern, 'u');
  } catch {
    return false;
  }
  // An escaped sign is plain text, and must not be taken for syntax.
  const syntax = pattern.replace(/\\[^a-z\d]/gi, '_');
  return !refusedPatterns.some((refused) => syntax.search(refused) >= 0);
}
