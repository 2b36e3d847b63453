import type { JSONValue, Tool as SdkTool } from 'ai';
import type { ModelFile } from '../core/contracts/contract.js';
import { asText } from '../schema/json/values.js';
import type { ModelResult } from '../tools/call/result.js';
import { sdkToolSearch } from './sdk.js';

/** What `toModelOutput` answers. */
export type ModelOutput = Awaited<ReturnType<NonNullable<SdkTool['toModelOutput']>>>;
type Part = Extract<ModelOutput, { type: 'content' }>['value'][number];

/** The model's copy of a result, in the SDK's terms. */
export function toModelOutput({ value, files, isError, original }: ModelResult): ModelOutput {
  if (original) return original as ModelOutput;
  if (isError) return { type: 'error-text', value: asText(value) };
  if (files.length === 0)
    return typeof value === 'string' ? { type: 'text', value } : { type: 'json', value: value as JSONValue };
  return { type: 'content', value: [{ type: 'text', text: asText(value) }, ...files.map(toPart)] };
}

function toPart({ data, mediaType, filename }: ModelFile): Part {
  // AI SDK 6 knows only `image-data` and `file-data`, and 7 warns that those are deprecated.
  const isSdk7 = !!sdkToolSearch();
  if (isSdk7) return { type: 'file', data: { type: 'data', data }, mediaType, filename };
  return mediaType.startsWith('image/')
    ? { type: 'image-data', data, mediaType }
    : { type: 'file-data', data, mediaType, filename };
}
