import { createIdGenerator, type LanguageModelMiddleware } from 'ai';
import { asText } from '../../schema/json/values.js';
import type { Emit } from '../turn/events.js';
import type { Step } from '../turn/step.js';
import { base64Of } from '../turn/user-message.js';

type Response = Awaited<ReturnType<NonNullable<LanguageModelMiddleware['wrapStream']>>>;
type Chunk = Response['stream'] extends ReadableStream<infer Each> ? Each : never;
type Prose = Extract<Step['content'][number], { type: 'text' | 'reasoning' }>;
type ProseChunk = Extract<Chunk, { type: `${Prose['type']}-${'start' | 'delta' | 'end'}` }>;

/** Nine letters and digits are the one form of id that every provider takes. */
const newCallId = /* @__PURE__ */ createIdGenerator({ size: 9 });

/**
 * Copies a model's response into a step on its way to the SDK, which keeps nothing of a step that breaks off.
 * It emits what the response holds, except for the calls that the SDK will run.
 * It replaces a tool call id that the provider has used before: results and approvals are matched by id.
 */
export function recordResponse(step: Step, usedIds: Set<string>, emit: Emit): TransformStream<Chunk, Chunk> {
  const open = new Map<string, Prose>();
  const providerInputs = new Map<string, unknown>();

  function addProse(type: Prose['type'], chunk: ProseChunk): void {
    const key = `${type} ${chunk.id}`;
    const part = open.get(key) ?? ({ type, text: '' } as Prose);
    if (!open.has(key)) step.content.push(part);
    open.set(key, part);
    if ('delta' in chunk && chunk.delta) {
      part.text += chunk.delta;
      emit({ type, text: chunk.delta });
    }
    if (chunk.providerMetadata) part.providerOptions = chunk.providerMetadata;
    if (chunk.type.endsWith('-end')) open.delete(key);
  }

  function record(chunk: Chunk): Chunk {
    switch (chunk.type) {
      case 'text-start':
      case 'text-delta':
      case 'text-end':
        addProse('text', chunk);
        return chunk;
      case 'reasoning-start':
      case 'reasoning-delta':
      case 'reasoning-end':
        addProse('reasoning', chunk);
        return chunk;
      case 'tool-call': {
        if (chunk.providerExecuted) return emitProviderCall(chunk);
        const { toolName, input, providerMetadata: providerOptions } = chunk;
        const toolCallId =
          !chunk.toolCallId || usedIds.has(chunk.toolCallId) ? newCallId() : chunk.toolCallId;
        usedIds.add(toolCallId);
        step.content.push({ type: 'tool-call', toolCallId, toolName, input: parse(input), providerOptions });
        return { ...chunk, toolCallId };
      }
      case 'tool-result':
        return emitProviderCall(chunk);
      case 'source':
        if (chunk.sourceType === 'url') emit({ type: 'source', url: chunk.url, title: chunk.title });
        return chunk;
      case 'file': {
        const data = base64Of(chunk.data);
        if (data) emit({ type: 'file', data, mediaType: chunk.mediaType });
        return chunk;
      }
      default:
        return chunk;
    }
  }

  function emitProviderCall(chunk: Extract<Chunk, { type: 'tool-call' | 'tool-result' }>): Chunk {
    const { toolCallId, toolName } = chunk;
    if (chunk.type === 'tool-call') providerInputs.set(toolCallId, parse(chunk.input));
    const input = providerInputs.get(toolCallId);
    const call = { type: 'tool', toolCallId, toolName, input, providerExecuted: true } as const;
    if (chunk.type === 'tool-call') emit({ ...call, state: 'running' });
    else if (chunk.isError) emit({ ...call, state: 'failed', error: asText(chunk.result) });
    else emit({ ...call, state: chunk.preliminary ? 'running' : 'done', output: chunk.result });
    return chunk;
  }

  return new TransformStream({ transform: (chunk, controller) => controller.enqueue(record(chunk)) });
}

function parse(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return {};
  }
}
