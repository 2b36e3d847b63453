import * as z from 'zod/v4';
import { formatPath } from '../../core/contracts/errors.js';
import type { Model, StreamPart } from '../model-types.js';
import { hash, type RequestDigest } from './request-digest.js';

/** One request to the model, and its response. */
export interface Exchange {
  readonly model: Pick<Model, 'provider' | 'modelId' | 'specificationVersion'>;
  readonly request: RequestDigest;
  readonly response: readonly StreamPart[];
}

/** Each case's trials, by the case's name. A trial is null if the provider failed while it was recorded. */
export type Recording = Map<string, (readonly Exchange[] | null)[]>;

const FORMAT = 'tool-mediator-recording';
const VERSION = 1;

/** Version 2 of the model interface has one number. Later ones break it down. */
const TokenCount = z.union([z.number(), z.record(z.string(), z.number().nullable())]).nullish();

/** What a report reads from each type of part. Other parts, and other fields, are not checked. */
const PART_FIELDS = new Map<string, z.ZodType>([
  ['text-delta', z.object({ id: z.string(), delta: z.string() })],
  ['tool-call', z.object({ toolName: z.string(), input: z.string() })],
  ['finish', z.object({ usage: z.object({ inputTokens: TokenCount, outputTokens: TokenCount }) })],
]);

const StoredPart = z.looseObject({ type: z.string().regex(/^[a-z-]+$/) }).superRefine((part, ctx) => {
  for (const { path, message } of PART_FIELDS.get(part.type)?.safeParse(part).error?.issues ?? [])
    ctx.addIssue({ code: 'custom', path, message });
});

const StoredExchange = z.object({
  model: z.object({ provider: z.string(), modelId: z.string(), specificationVersion: z.string() }),
  request: z.object({
    system: z.string(),
    message: z.string(),
    settings: z.string(),
    /** A key of `toolSets`. Most requests have the same tools, so each set is stored once. */
    tools: z.string(),
    failedCalls: z.array(z.string()),
  }),
  response: z.array(StoredPart),
});

const StoredRecording = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  cases: z.array(z.object({ name: z.string(), trials: z.array(z.array(StoredExchange).nullable()) })),
  toolSets: z.record(z.string(), z.record(z.string(), z.string())),
});

/** A recording as the text of its file. The same responses give the same text. */
export function stringifyRecording(recording: Recording): string {
  const toolSets: Record<string, RequestDigest['tools']> = {};
  function store({ model, request, response }: Exchange) {
    const tools = hash(request.tools);
    toolSets[tools] = request.tools;
    return { model, request: { ...request, tools }, response };
  }
  const cases = [...recording]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, trials]) => ({ name, trials: trials.map((trial) => trial?.map(store) ?? null) }));
  return `${JSON.stringify({ format: FORMAT, version: VERSION, cases, toolSets }, null, 2)}\n`;
}

/** Reads the text of a recording. It throws a clause that says what is wrong with it. */
export function parseRecording(text: string): Recording {
  const json = JSON.parse(text);
  if (json?.format !== FORMAT) throw new Error('it is not a recording of an evaluation');
  if (json.version > VERSION)
    throw new Error(`it has version ${json.version}. Update tool-mediator, which reads version ${VERSION}`);
  const { data, error } = StoredRecording.safeParse(json);
  if (!data) throw damaged(error.issues.map(({ path, message }) => `${formatPath(path)}: ${message}`)[0]);

  const toolSets = new Map(Object.entries(data.toolSets));
  function load({ model, request, response }: z.infer<typeof StoredExchange>): Exchange {
    const tools = toolSets.get(request.tools);
    if (!tools) throw damaged(`toolSets has no ${JSON.stringify(request.tools)}`);
    return { model, request: { ...request, tools }, response } as Exchange;
  }
  return new Map(
    data.cases.map(({ name, trials }) => [name, trials.map((trial) => trial?.map(load) ?? null)]),
  );
}

function damaged(where: string | undefined): Error {
  return new Error(`it is damaged (${where}). Delete it and record again`);
}
