import type { Model, ModelRequest, StreamPart } from './model-types.js';

type Generated = Awaited<ReturnType<Model['doGenerate']>>;

/** One tool call that a scripted model makes. */
export interface ScriptedCall {
  readonly tool: string;
  /** The arguments. A string is sent as it is, so it can be broken JSON. */
  readonly input?: unknown;
  /** The tool call id. Default: a fresh one. */
  readonly id?: string;
}

/** One response: a reply, a tool call, several of them together, or an error to fail with. */
export type ScriptedStep = string | ScriptedCall | readonly (string | ScriptedCall)[] | Error;

/** What a model was told of one tool call. */
export interface SeenResult {
  readonly tool: string;
  /** The SDK's type for it, such as `json`, `text` or `error-text`. */
  readonly type: string;
  readonly value: unknown;
}

/** A language model that follows a script and remembers what it was sent. */
export type ScriptedModel = Model & {
  /** Each request so far, with its prompt and tools. */
  readonly requests: readonly ModelRequest[];
  /** The tool results in the latest request, oldest first. */
  readonly results: readonly SeenResult[];
};

const USAGE: Generated['usage'] = {
  inputTokens: { total: 0, noCache: 0, cacheRead: 0, cacheWrite: 0 },
  outputTokens: { total: 0, text: 0, reasoning: 0 },
};

/**
 * A model for `generateText` and `streamText` that needs no key: each request gets the next step.
 * A step may be a function of the tool results so far.
 */
export function scriptedModel(
  script: readonly (ScriptedStep | ((results: readonly SeenResult[]) => ScriptedStep))[],
): ScriptedModel {
  const requests: ModelRequest[] = [];

  function respond(request: ModelRequest): Generated {
    request.abortSignal?.throwIfAborted();
    const number = requests.push(request);
    const next = script[number - 1];
    if (next === undefined)
      throw new Error(`The scripted model got request ${number}, but its script has ${script.length} steps.`);
    const step = typeof next === 'function' ? next(resultsIn(request)) : next;
    if (step instanceof Error) throw step;
    const content = [step].flat().map((part, index) => toContent(part, `call_${number}_${index + 1}`));
    const unified = content.some(({ type }) => type === 'tool-call') ? 'tool-calls' : 'stop';
    return { content, finishReason: { unified, raw: undefined }, usage: USAGE, warnings: [] };
  }

  return {
    specificationVersion: 'v3',
    provider: 'tool-mediator',
    modelId: 'scripted',
    supportedUrls: {},
    requests,
    get results() {
      return resultsIn(requests.at(-1));
    },
    doGenerate: async (request) => respond(request),
    doStream: async (request) => ({ stream: toStream(respond(request)) }),
  };
}

function toContent(part: string | ScriptedCall, freshId: string): Generated['content'][number] {
  if (typeof part === 'string') return { type: 'text', text: part };
  if (typeof part?.tool !== 'string')
    throw new TypeError(
      "A scripted step is a reply's text, a call such as { tool, input }, or an array of them.",
    );
  const { tool, input = {}, id = freshId } = part;
  const text = typeof input === 'string' ? input : JSON.stringify(input);
  return { type: 'tool-call', toolCallId: id, toolName: tool, input: text };
}

function toStream({ content, finishReason, usage }: Generated): ReadableStream<StreamPart> {
  const parts = content.flatMap((part, index): StreamPart[] => {
    if (part.type !== 'text') return [part as StreamPart];
    const id = `text_${index}`;
    const words = part.text.split(/(?<= )/).map((delta): StreamPart => ({ type: 'text-delta', id, delta }));
    return [{ type: 'text-start', id }, ...words, { type: 'text-end', id }];
  });
  return new ReadableStream({
    start(controller) {
      for (const part of parts) controller.enqueue(part);
      controller.enqueue({ type: 'finish', finishReason, usage });
      controller.close();
    },
  });
}

function resultsIn(request: ModelRequest | undefined): SeenResult[] {
  return (request?.prompt ?? [])
    .flatMap((message) => (message.role === 'tool' ? message.content : []))
    .filter((part) => part.type === 'tool-result')
    .map(({ toolName, output }) => ({
      tool: toolName,
      type: output.type,
      value: 'value' in output ? output.value : output.reason,
    }));
}
