import type { CallToolResult, ContentBlock } from '@modelcontextprotocol/server';
import type { ModelFile } from '../../core/contracts/contract.js';
import { asText } from '../../schema/json/values.js';
import type { ModelResult } from '../../tools/call/result.js';
import type { Sdk } from '../sdk.js';
import type { Output } from './output.js';

/** A finished call: the model's copy as content and, with an output schema, the whole value beside it. */
export function toResult(
  sdk: Sdk,
  { value, files }: ModelResult,
  structure: ((text: string) => ReturnType<Output['structure']>) | undefined,
): CallToolResult {
  const text = asText(value);
  const attached = files.map(toBlock).map((block): ContentBlock => {
    // The SDK would fail the whole call for one invalid block.
    if (sdk.isSpecType.ContentBlock(block)) return block;
    return { type: 'text', text: '[a file is left out, because it is not base64 with a media type]' };
  });
  return {
    content: [{ type: 'text', text }, ...attached],
    ...(structure && { structuredContent: structure(text) }),
  };
}

/** A failure that the model can read. */
export function toErrorResult(text: string): CallToolResult {
  return { isError: true, content: [{ type: 'text', text }] };
}

/** What is said of a tool that does not exist, and of one that is hidden from the caller. */
export function unknownTool(name: string): string {
  return `Unknown tool: ${JSON.stringify(name.slice(0, 128))}`;
}

function toBlock({ data, mediaType: mimeType, filename = 'file' }: ModelFile): ContentBlock {
  const type = (['image', 'audio'] as const).find((each) => mimeType?.startsWith(`${each}/`));
  if (type) return { type, data, mimeType };
  return {
    type: 'resource',
    resource: { uri: `attachment:${encodeURIComponent(filename)}`, mimeType, blob: data },
  };
}
