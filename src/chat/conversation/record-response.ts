import { createIdGenerator, type LanguageModelMiddleware } from 'ai';
import type { Step } from './step.js';

type Response = Awaited<ReturnType<NonNullable<LanguageModelMiddleware['wrapStream']>>>;
type Chunk = Response['stream'] extends ReadableStream<infer Each> ? Each : never;
type Prose = Extract<Step['content'][number], { type: 'text' | 'reasoning' }>;
type ProseChunk = Extract<Chunk, { type: `${Prose['type']}-${'start' | 'delta' | 'end'}` }>;

/** Nine letters and digits are the one form of id that every provider takes. */
const newCallId = /* @__PURE__ */ createIdGenerator({ size: 9 });

/**
 * Copies a model's response into a step on its way to the SDK, which keeps nothing of a step that breaks off.
 * It replaces a tool call id that the provider has used before: results and approvals are matched by id.
 */
export function recordResponse(
  step: Step,
  usedIds: Set<string>,
  onText: (text: string) => void,
): TransformStream<Chunk, Chunk> {
  const open = new Map<string, Prose>();

  function addProse(type: Prose['type'], chunk: ProseChunk): void {
    const key = `${type} ${chunk.id}`;
    const part = open.get(key) ?? ({ type, text: '' } as Prose);
    if (!open.has(key)) step.content.push(part);
    open.set(key, part);
    if ('delta' in chunk) part.text += chunk.delta;
    if (chunk.providerMetadata) part.providerOptions = chunk.providerMetadata;
    if (chunk.type.endsWith('-end')) open.delete(key);
  }

  function record(chunk: Chunk): Chunk {
    switch (chunk.type) {
      case 'text-start':
      case 'text-delta':
      case 'text-end':
        addProse('text', chunk);
        if (chunk.type === 'text-delta' && chunk.delta) onText(chunk.delta);
        return chunk;
      case 'reasoning-start':
      case 'reasoning-delta':
      case 'reasoning-end':
        addProse('reasoning', chunk);
        return chunk;
      case 'tool-call': {
        if (chunk.providerExecuted) return chunk;
        const { toolName, input, providerMetadata: providerOptions } = chunk;
        const toolCallId =
          !chunk.toolCallId || usedIds.has(chunk.toolCallId) ? newCallId() : chunk.toolCallId;
        usedIds.add(toolCallId);
        step.content.push({ type: 'tool-call', toolCallId, toolName, input: parse(input), providerOptions });
        return { ...chunk, toolCallId };
      }
      default:
        return chunk;
    }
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
