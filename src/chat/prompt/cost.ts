import type { ModelMessage } from 'ai';
import { sizeOf } from '../../tools/call/truncate.js';

type Part = Exclude<ModelMessage['content'], string>[number];

/** Providers scale an image down to about 1,500 tokens, however many bytes it has. */
const IMAGE_CHARS = 6_000;
/** A guess for other binary files, such as PDFs and audio: most of their bytes never become tokens. */
const BYTES_PER_CHAR = 10;
/** The role, or the id of a call, that goes with each part. */
const PART_CHARS = 20;

/** About how many characters of text would cost the model as much as these messages. Signatures cost nothing. */
export function costOf(messages: readonly ModelMessage[]): number {
  const parts = messages.flatMap(({ content }): readonly Part[] =>
    typeof content === 'string' ? [{ type: 'text', text: content }] : content,
  );
  return sum(parts.map((part) => PART_CHARS + partCost(part)));
}

function partCost(part: Part): number {
  if ('text' in part) return part.text.length;
  if (part.type === 'tool-call') return part.toolName.length + sizeOf(part.input);
  if (part.type !== 'tool-result') return fileCost(part);
  const { output } = part;
  if (output.type !== 'content') return sizeOf('value' in output ? output.value : (output.reason ?? ''));
  return sum(output.value.map((each) => ('text' in each ? each.text.length : fileCost(each))));
}

function fileCost(part: object): number {
  const { mediaType, data = '' } = part as { mediaType?: string; data?: unknown };
  if (!mediaType) return 0;
  if (mediaType.startsWith('image')) return IMAGE_CHARS;
  const bytes = (sizeOf(data) * 3) / 4;
  return mediaType.startsWith('text') ? bytes : Math.max(IMAGE_CHARS, bytes / BYTES_PER_CHAR);
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, each) => total + each, 0);
}
