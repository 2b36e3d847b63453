import type { Caller } from '../core/contracts/context.js';
import { type Dialect, type DialectName, dialectOf, dialects } from '../schema/write/dialects.js';
import { parseJson } from './files.js';

/** One option of the command line. With no `value` it is a switch. */
export interface Flag {
  readonly help: string;
  readonly short?: string;
  /** What the help calls its value. */
  readonly value?: string;
  readonly multiple?: true;
  readonly read?: (text: string) => unknown;
}

/** Every option, by its name on the command line. */
export const FLAGS = {
  json: { help: 'Print JSON, for a program to read' },
  help: { short: 'h', help: 'Print this help' },
  dialect: {
    value: 'D',
    help: `One of ${Object.keys(dialects).join(', ')}`,
    read: (name: string): Dialect => dialectOf(name as DialectName),
  },
  caller: {
    value: 'WHO',
    help: 'Act for this id, or for JSON such as {"id":"ann","roles":["admin"]}',
    read: readCaller,
  },
  env: { value: 'FILE', multiple: true, help: 'Read variables from this file, not from .env and .env.local' },
  'no-env': { help: 'Do not read .env and .env.local' },
  approve: { help: 'Say yes to any approval that the call needs' },
  against: { value: 'FILE', help: 'Report changes since this snapshot that would break callers' },
  save: { value: 'FILE', help: 'Write a snapshot, unless there are errors' },
  'max-tools': { value: 'N', help: 'Allow this many tools and no more', read: wholeNumber(1, 1_000_000) },
  'error-on-warnings': { help: 'Fail on warnings too' },
  case: { value: 'NAME', multiple: true, help: 'Run only this case' },
  trials: { value: 'N', help: 'Run each case this many times', read: wholeNumber(1, 10_000) },
  concurrency: { value: 'N', help: 'Run this many trials at once. Default: 4', read: wholeNumber(1, 1_000) },
  threshold: {
    value: 'SHARE',
    help: 'How many of the trials must pass, such as 0.9 or 90%. Default: all',
    read: readShare,
  },
  record: { value: 'FILE', help: "Save the model's responses in this file" },
  replay: { value: 'FILE', help: 'Use the responses in this file, and ask no model' },
  name: { value: 'NAME', help: 'The name that clients show for the server' },
  search: { help: 'List a search tool in place of all the tools' },
  port: { value: 'N', help: 'Default: 3000. With 0, any free port', read: wholeNumber(0, 65_535) },
  host: { value: 'ADDRESS', help: 'The address to listen on. Default: 127.0.0.1' },
  'allow-host': { value: 'NAME', multiple: true, help: 'Another name by which the server is reached' },
  out: { value: 'FILE', short: 'o', help: 'Write to this file, not to standard output' },
  force: { help: 'Replace the file if it exists' },
  only: { value: 'NAME', multiple: true, help: 'Only this tag, operation id or contract name' },
  'hide-parameter': { value: 'NAME', multiple: true, help: 'Leave out a parameter that your code sets' },
  'skip-invalid': { help: 'Leave out the operations that cannot be imported' },
  'root-folder': { value: 'DIR', help: "Let a $ref read files in this folder. Default: the document's own" },
  'no-approval': { help: 'Let a model use operations that write without asking' },
} as const satisfies Record<string, Flag>;

/** The name of a flag, without its dashes. */
export type FlagName = keyof typeof FLAGS;

type ValueOf<F> = F extends { read: (text: string) => infer Value }
  ? Value
  : F extends { multiple: true }
    ? string[]
    : F extends { value: string }
      ? string
      : boolean;

/** The options that were given, each read into its type. */
export type Flags = { readonly [Name in FlagName]?: ValueOf<(typeof FLAGS)[Name]> };

function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new Error(`Give a whole number from ${min} to ${max}, not ${JSON.stringify(text)}.`);
  };
}

function readShare(text: string): number {
  const [, digits, percent] = /^(\d*\.?\d+)(%?)$/.exec(text) ?? [];
  // Dividing by 100 would round twice, and 99.9% would be a little more than 999 of 1,000.
  const share = Number(percent ? `${digits}e-2` : digits);
  if (share <= 1) return share;
  throw new Error(
    `Give a share from 0 to 1 or a percentage, such as 0.9 or 90%, not ${JSON.stringify(text)}.`,
  );
}

function readCaller(text: string): Caller {
  const caller = (text.trimStart().startsWith('{') ? parseJson(text, 'It') : { id: text }) as Caller;
  const { id, roles = [], tenant = '' } = caller;
  // With roles as one string, `roles.includes('admin')` would match any part of it.
  if (Array.isArray(roles) && [id, tenant, ...roles].every((part) => typeof part === 'string')) return caller;
  throw new Error('A caller has a string id and, if you like, an array of roles and a string tenant.');
}
