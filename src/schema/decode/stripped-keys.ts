import { fingerprint } from '../json/values.js';
import { foldKey, portableKey } from '../shape/portable-names.js';
import type { DecodeIssue, Trial } from './walk.js';

/**
 * If Zod would find that `meant` fits a rival option of its union, but only by dropping keys at some
 * depth, this is the rival's issue with one of those keys.
 */
export function keyStrippedBy(rival: Trial, meant: unknown): DecodeIssue | undefined {
  const { issues, brokenRules, value } = rival;
  if (issues.length === 0 || brokenRules.length > 0 || !issues.every(({ isStripped }) => isStripped))
    return undefined;
  const stripped = new Map(issues.map((issue) => [comparable(issue.path.at(-1)), issue]));
  const missing: string[] = [];
  if (!isPartOf(meant, value, missing)) return undefined;
  const lost = missing.map((key) => stripped.get(comparable(key)));
  return lost.includes(undefined) ? undefined : lost[0];
}

/** An issue has a key as it was sent, and a value has it as it was read. */
function comparable(key: PropertyKey | undefined): string {
  return foldKey(portableKey(String(key)));
}

/** Whether two values agree but for keys that `part` lacks. Those are added to `missing`. */
function isPartOf(whole: unknown, part: unknown, missing: string[]): boolean {
  if (whole === part) return true;
  const [all, some] = [entriesOf(whole), entriesOf(part)];
  if (!all || !some) return fingerprint(whole) === fingerprint(part);
  for (const key of all.keys()) if (!some.has(key)) missing.push(key);
  return [...some].every(([key, value]) => !all.has(key) || isPartOf(all.get(key), value, missing));
}

/** A trial with issues has not had its maps and sets revived, so both forms must compare equal. */
function entriesOf(value: unknown): Map<string, unknown> | undefined {
  if (typeof value !== 'object' || value === null || value instanceof Date) return undefined;
  const isKeyed = value instanceof Map && [...value.keys()].every((key) => typeof key === 'string');
  if (isKeyed) return value;
  return new Map(Object.entries(value instanceof Set || value instanceof Map ? [...value] : value));
}
