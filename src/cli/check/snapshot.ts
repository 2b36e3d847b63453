import * as z from 'zod/v4';
import type { Contract } from '../../core/contracts/contract.js';
import { formatPath } from '../../core/contracts/errors.js';
import type { Dispatcher } from '../../core/pipeline/dispatcher.js';
import { acceptedShape } from '../../http/wire/inspect-shape.js';
import { fingerprint } from '../../schema/json/values.js';
import { plainJsonSchema } from '../../schema/plain-json-schema.js';
import { readJsonSchema } from '../../schema/read/read-json-schema.js';
import { STANDARD } from '../../schema/write/dialects.js';
import { writeJsonSchema } from '../../schema/write/write-json-schema.js';
import { toolNameOf, whyNoTool } from '../../tools/catalog.js';
import { readJson, writeText } from '../files.js';
import { share, unshare } from './shared-parts.js';

const VERSION = 1;

const StoredSchema = z.record(z.string(), z.unknown()).refine(isReadable, 'It is not a JSON Schema');

const Snapshot = z.object({
  version: z.literal(VERSION),
  contracts: z.array(
    z.object({
      name: z.string(),
      kind: z.enum(['request', 'command', 'stream']),
      /** Its name as a tool, if it is one. */
      tool: z.string().optional(),
      /** Its method and path, if it has them. */
      route: z.string().optional(),
      /** Where its fields go in a request, if not where they would by default. */
      binding: z.record(z.string(), z.unknown()).optional(),
      approval: z.enum(['never', 'sometimes', 'always']),
      input: StoredSchema.optional(),
      output: StoredSchema.optional(),
    }),
  ),
});

/** What callers from outside can rely on, at one time. */
export type Snapshot = z.infer<typeof Snapshot>;

/** One contract in a snapshot. */
export type ContractRecord = Snapshot['contracts'][number];

/** Records each handled contract that is a tool or has an HTTP address, by name so that diffs stay small. */
export function takeSnapshot({ registry }: Dispatcher): Snapshot {
  const reachable = [...registry.handlers.keys()].filter((contract) => contract.http || !whyNoTool(contract));
  return { version: VERSION, contracts: reachable.map(record).sort((a, b) => (a.name < b.name ? -1 : 1)) };
}

/** Writes a snapshot, storing each part that several schemas share only once. */
export function saveSnapshot(path: string, { version, contracts }: Snapshot): Promise<void> {
  const { value, shared } = share(contracts);
  return writeText(path, `${JSON.stringify({ version, contracts: value, shared }, null, 2)}\n`, {
    replace: true,
  });
}

/** Reads a file that `check --save` wrote. */
export async function readSnapshot(path: string): Promise<Snapshot> {
  const stored = await readJson(path);
  const { version, contracts, shared } = Object(stored);
  if (contracts && version > VERSION) {
    throw new Error(
      `${path} is a version ${version} snapshot. Update tool-mediator, which reads version ${VERSION}.`,
    );
  }
  try {
    const { data, error } = Snapshot.safeParse({
      version,
      contracts: contracts && unshare(contracts, Object(shared)),
    });
    if (data) return data;
    throw new Error(error.issues.map(({ path, message }) => `${formatPath(path)}: ${message}`)[0]);
  } catch (error) {
    throw new Error(`${path} is not a snapshot (${(error as Error).message}). Write one with check --save.`);
  }
}

function record(contract: Contract): ContractRecord {
  const { name, kind, http, approval, input, output } = contract;
  const { method, path, ...binding } = http ?? {};
  return {
    name,
    kind: kind as ContractRecord['kind'],
    tool: whyNoTool(contract) ? undefined : toolNameOf(contract),
    route: http && `${method} ${path}`,
    binding: fingerprint(binding) === '{}' ? undefined : binding,
    approval: approval === true ? 'always' : approval ? 'sometimes' : 'never',
    // A route may take a file, which no tool can.
    input: input && writeJsonSchema(acceptedShape(input), STANDARD).schema,
    output: output && plainJsonSchema(output, 'output'),
  };
}

function isReadable(schema: unknown): boolean {
  try {
    return !!readJsonSchema(schema);
  } catch {
    return false;
  }
}
