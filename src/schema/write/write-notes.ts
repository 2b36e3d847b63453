import { fits } from '../decode/decode.js';
import type { JsonSchema } from '../json/json-schema.js';
import { type Rules, ruleInWords } from '../shape/rules.js';
import { annotation, type ConcreteShape, resolve, type Shape } from '../shape/shape.js';
import { type Dialect, STANDARD } from './dialects.js';

/** Lookaround, backreferences and word boundaries, each of which some provider refuses. */
const EXOTIC_PATTERN = /\(\?<?[=!]|\\[1-9kbB]/;
/** A pattern this long beside a known format only spells the format out. */
const SPELT_OUT = 40;

const NATIVE_RULES: Record<string, Rules> = {
  date: { format: 'date-time' },
  bigint: { pattern: '^-?\\d+$' },
};

/** Adds a shape's rules and annotations to its schema: as keywords where the dialect has them, else as words. */
export function withNotes(schema: JsonSchema, shape: Shape, dialect: Dialect, phrases: string[]): JsonSchema {
  const concrete = resolve(shape);
  const takes = (keyword: string): boolean => dialect.keywords.includes(keyword);

  for (const [keyword, limit] of Object.entries(rulesOf(concrete, dialect))) {
    if (canCarry(dialect, keyword, limit)) schema[keyword] = limit;
    else phrases.push(ruleInWords(keyword as keyof Rules, limit));
  }
  for (const { text } of concrete.conditions ?? []) if (text) phrases.push(text);

  const title = annotation(shape, 'title');
  if (title && takes('title')) schema.title = title;

  const fallback = annotation(shape, 'default');
  if (fallback !== undefined && fits(shape, fallback)) {
    if (takes('default')) schema.default = fallback;
    else phrases.push(`default: ${JSON.stringify(fallback)}`);
  }

  const examples = annotation(shape, 'examples');
  if (examples && takes('examples')) schema.examples = examples;
  else if (examples)
    phrases.push(`for example ${examples.map((example) => JSON.stringify(example)).join(', ')}`);

  const description = [
    annotation(shape, 'description') ?? schema.description,
    phrases.length > 0 && `(${phrases.join('; ')})`,
  ];
  if (description.some(Boolean)) schema.description = description.filter(Boolean).join(' ');
  return schema;
}

/** A shape's rules without those that only repeat another, and with integer bounds the dialect can take. */
export function rulesOf(shape: ConcreteShape, dialect: Dialect = STANDARD): Rules {
  const rules: Rules = { ...('native' in shape && NATIVE_RULES[shape.native ?? '']), ...shape.rules };
  if (rules.format && rules.pattern) {
    if (!STANDARD.formats.includes(rules.format) && rules.format !== 'base64') delete rules.format;
    else if (rules.pattern.length > SPELT_OUT) delete rules.pattern;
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
  return rules;
}

function canCarry(dialect: Dialect, keyword: string, limit: unknown): boolean {
  if (dialect === STANDARD) return true;
  if (keyword === 'format') return dialect.formats.includes(String(limit));
  return dialect.keywords.includes(keyword) && !(keyword === 'pattern' && isExotic(String(limit)));
}

function isExotic(pattern: string): boolean {
  try {
    // Validators compile patterns in Unicode mode, which is stricter than a plain JavaScript one.
    return new RegExp(pattern, 'u') && EXOTIC_PATTERN.test(pattern);
  } catch {
    return true;
  }
}
