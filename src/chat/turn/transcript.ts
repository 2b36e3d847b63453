import type { ModelMessage } from 'ai';
import { truncateText } from '../../tools/call/truncate.js';
import { SearchHistory } from './search-history.js';
import { INTERRUPTED, textOf } from './step.js';

const MAX_TOOL_CHARS = 2_000;

/** A turn as the text that a search looks through: what was said, and each call with its result. */
export function transcriptOf(messages: readonly ModelMessage[]): string {
  const lines: string[] = [];
  for (const { role, content } of messages) {
    for (const part of typeof content === 'string' ? [{ type: 'text', text: content } as const] : content) {
      if (part.type === 'text') lines.push(`${role}: ${part.text}`);
      if (part.type !== 'tool-call' && part.type !== 'tool-result') continue;
      const text = part.type === 'tool-call' ? JSON.stringify(part.input) : textOf(part.output);
      if (part.toolName !== SearchHistory.name)
        lines.push(`${part.toolName}: ${truncateText(text, MAX_TOOL_CHARS)}`);
      // A search finds neither what other searches found, nor the very turn that is asking.
      else if (text === INTERRUPTED) return '';
    }
  }
  return lines.join('\n');
}
