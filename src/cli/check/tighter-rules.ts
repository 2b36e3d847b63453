import { keepsRules, type Rules, ruleInWords } from '../../schema/shape/rules.js';
import type { ConcreteShape } from '../../schema/shape/shape.js';
import { dialects } from '../../schema/write/dialects.js';
import { rulesOf } from '../../schema/write/write-notes.js';

/** The constraints of `after`, in words, that some value of `before` could break. */
export function tighterRules(before: ConcreteShape, after: ConcreteShape): string[] {
  // A dialect with no exclusive bounds turns an integer's "more than 0" into "at least 1".
  const had = rulesOf(before, dialects.gemini);
  return Object.entries(after.rules ?? {})
    .filter(([keyword, limit]) => before.rules?.[keyword as keyof Rules] !== limit)
    .filter(([keyword, limit]) => !isImplied(keyword as keyof Rules, limit, had))
    .map(([keyword, limit]) => ruleInWords(keyword as keyof Rules, limit));
}

/** Two patterns or formats that differ count as a tighter rule, since there is no telling which is wider. */
function isImplied(keyword: keyof Rules, limit: number, had: Rules): boolean {
  const {
    minimum = -Infinity,
    maximum = Infinity,
    exclusiveMinimum = -Infinity,
    exclusiveMaximum = Infinity,
  } = had;
  switch (keyword) {
    case 'minimum':
    case 'exclusiveMinimum':
      return exclusiveMinimum >= limit || keepsRules({ [keyword]: limit }, minimum);
    case 'maximum':
    case 'exclusiveMaximum':
      return exclusiveMaximum <= limit || keepsRules({ [keyword]: limit }, maximum);
    case 'multipleOf':
      return had.multipleOf !== undefined && keepsRules({ multipleOf: limit }, had.multipleOf);
    case 'minLength':
    case 'minItems':
    case 'minProperties':
      return (had[keyword] ?? 0) >= limit;
    case 'maxLength':
    case 'maxItems':
    case 'maxProperties':
      return (had[keyword] ?? Infinity) <= limit;
    default:
      return false;
  }
}
