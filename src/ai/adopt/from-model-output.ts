import type { ModelFile } from '../../core/contracts/contract.js';
import { isRecord } from '../../core/setup/is-record.js';
import { toJson } from '../../schema/json/to-json.js';
import type { ModelResult } from '../../tools/call/result.js';
import type { ModelOutput } from '../model-output.js';

type Part = Extract<ModelOutput, { type: 'content' }>['value'][number];

/** What a tool's `toModelOutput` answered, as text or JSON with files, which any transport can send. */
export function fromModelOutput(original: ModelOutput): ModelResult {
  if (original.type === 'execution-denied')
    return { value: original.reason ?? '', files: [], isError: true, original };
  if (original.type !== 'content')
    return { value: toJson(original.value), files: [], isError: original.type.startsWith('error'), original };
  const texts = original.value
    .filter((part) => !toFile(part))
    .map((part) => (part.type === 'text' ? part.text : JSON.stringify(part)));
  return {
    value: toJson(texts.join('\n')),
    files: original.value.flatMap((part) => toFile(part) ?? []),
    original,
  };
}

/** A part that holds a file's content. AI SDK 7 nests the content, and 6 has it on the part. */
function toFile(part: Part): ModelFile | undefined {
  if (!('data' in part) || !('mediaType' in part)) return undefined;
  const content: unknown = part.data;
  const data = toJson(isRecord(content) && content.type === 'data' ? content.data : content);
  if (typeof data !== 'string') return undefined;
  return { data, mediaType: part.mediaType, filename: 'filename' in part ? part.filename : undefined };
}
