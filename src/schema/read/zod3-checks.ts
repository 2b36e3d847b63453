import { combineConstraints } from '../shape/intersect.js';
import type { Rules } from '../shape/rules.js';
import type { Annotations, Shape } from '../shape/shape.js';
import { type DateTimeOptions, dateTimeRules, describedOnly, matching, needsFlags } from './zod-shapes.js';

/** One check on a `zod/v3` string or number. */
export interface Check extends DateTimeOptions {
  readonly kind: string;
  readonly value: number & string;
  readonly inclusive?: boolean;
  readonly version?: string;
  readonly regex: RegExp;
}

const FIXED_RULES: Record<string, Rules> = {
  email: { format: 'email' },
  url: { format: 'uri' },
  uuid: { format: 'uuid' },
  date: { format: 'date' },
  time: { format: 'time' },
  duration: { format: 'duration' },
  cuid: { pattern: '^[cC][^\\s-]{8,}$' },
  cuid2: { pattern: '^[0-9a-z]+$' },
  ulid: { pattern: '^[0-9A-HJKMNP-TV-Z]{26}$' },
  nanoid: { pattern: '^[a-zA-Z0-9_-]{21}$' },
};

/** A `zod/v3` string with its checks. */
export function readStringChecks(checks: readonly Check[]): Shape {
  const string: Shape = { kind: 'string', ...checks.map(stringConstraint).reduce(combineConstraints, {}) };
  if (!checks.some(({ kind, version }) => kind === 'ip' && !version)) return string;
  const options = ['ipv4', 'ipv6'].map((format) => ({ ...string, rules: { ...string.rules, format } }));
  return { kind: 'union', options };
}

/** A `zod/v3` number with its checks. */
export function readNumberChecks(checks: readonly Check[]): Shape {
  const kind = checks.some((check) => check.kind === 'int') ? 'integer' : 'number';
  return { kind, ...checks.map(numberConstraint).reduce(combineConstraints, {}) };
}

function stringConstraint(check: Check): Annotations {
  const { kind, value, regex, version } = check;
  const literal = String(value).replace(/[$()*+./?[\\\]^{|}]/g, '\\$&');
  switch (kind) {
    case 'min':
      return { rules: { minLength: value } };
    case 'max':
      return { rules: { maxLength: value } };
    case 'length':
      return { rules: { minLength: value, maxLength: value } };
    case 'regex':
      return needsFlags(regex) ? { conditions: [matching(regex)] } : { rules: { pattern: regex.source } };
    case 'startsWith':
      return { rules: { pattern: `^${literal}` } };
    case 'endsWith':
      return { rules: { pattern: `${literal}$` } };
    case 'includes':
      return { rules: { pattern: literal } };
    case 'ip':
      return version ? { rules: { format: `ip${version}` } } : {};
    case 'datetime':
      if (check.local || check.precision != null) return { rules: dateTimeRules(check) };
      // Repair can move a time into UTC only if it knows that no other zone is taken.
      return { rules: { format: 'date-time', ...(!check.offset && { pattern: '^.*Z$' }) } };
    case 'base64':
    case 'base64url':
    case 'cidr':
    case 'emoji':
    case 'jwt':
      return { conditions: [describedOnly(`in ${kind}${version ?? ''} format`)] };
    default:
      return { rules: FIXED_RULES[kind] };
  }
}

function numberConstraint({ kind, value, inclusive }: Check): Annotations {
  if (kind === 'min') return { rules: inclusive ? { minimum: value } : { exclusiveMinimum: value } };
  if (kind === 'max') return { rules: inclusive ? { maximum: value } : { exclusiveMaximum: value } };
  return kind === 'multipleOf' ? { rules: { multipleOf: value } } : {};
}
