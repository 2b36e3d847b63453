import { isRecord } from '../../core/setup/is-record.js';
import type { JsonSchema } from '../../schema/json/json-schema.js';
import { fingerprint } from '../../schema/json/values.js';
import { readJsonSchema } from '../../schema/read/read-json-schema.js';
import { compareShapes } from './compare-shapes.js';
import type { Finding } from './finding.js';
import type { ContractRecord, Snapshot } from './snapshot.js';

const NO_INPUT = { type: 'object', properties: {}, additionalProperties: false };
const STRICTNESS = ['never', 'sometimes', 'always'];

/** What worked for a caller before, and would not now. Callers know tool names and routes, not contracts. */
export function breakingChanges(before: Snapshot, after: Snapshot): Finding[] {
  return before.contracts.flatMap((was) => {
    const asTool = after.contracts.find(({ tool }) => tool && tool === was.tool);
    const asRoute = after.contracts.find(({ route }) => route && route === was.route);
    const changes = [
      was.tool && !asTool && `the tool "${was.tool}" is gone`,
      was.route && !asRoute && `the route ${was.route} is gone`,
      asTool &&
        STRICTNESS.indexOf(asTool.approval) > STRICTNESS.indexOf(was.approval) &&
        'it needs approval where it did not',
      asRoute && hasMoved(was, asRoute) && 'its fields travel in other parts of the HTTP request',
      ...[...new Set([asTool, asRoute])].flatMap((now) => (now ? compare(was, now) : [])),
    ];
    return [...new Set(changes)].flatMap((change): Finding[] =>
      change
        ? [{ level: 'error', rule: 'breaking', contract: was.name, message: `${was.name}: ${change}.` }]
        : [],
    );
  });
}

function compare(was: ContractRecord, now: ContractRecord): string[] {
  const shapes = (side: 'input' | 'output', absent: JsonSchema) =>
    compareShapes(side, readJsonSchema(was[side] ?? absent), readJsonSchema(now[side] ?? absent));
  const input = shapes('input', NO_INPUT);
  return was.kind === now.kind
    ? [...input, ...shapes('output', {})]
    : [`it was a ${was.kind} and is a ${now.kind}`, ...input];
}

/** Whether the body's form has changed, or the place of a field that callers already send. */
function hasMoved(was: ContractRecord, now: ContractRecord): boolean {
  const known = Object.keys(Object(was.input?.properties));
  const placesIn = ({ binding: { fields, body, contentType } = {} }: ContractRecord): string =>
    fingerprint([body, contentType, known.map((key) => (isRecord(fields) ? fields[key] : undefined))]);
  return placesIn(was) !== placesIn(now);
}
