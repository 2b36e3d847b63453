import { getToolName, isStaticToolUIPart, type ToolUIPart } from 'ai';
import type { ShopMessage, ShopTools } from '../lib/messages.js';
import { Approval, type OnAnswer } from './approval.js';

interface Controls {
  /** The reply is still being written. */
  isRunning: boolean;
  /** Given only while the message's approvals can be answered. */
  onAnswer?: OnAnswer;
}

/** One message. React escapes its text, so nothing that a model writes becomes HTML. */
export function Message({ message, ...controls }: { message: ShopMessage } & Controls) {
  return (
    <div className={`message ${message.role}`}>
      {message.parts.map((part, index) => {
        const key = `${message.id}-${index}`;
        if (part.type === 'text') return <p key={key}>{part.text}</p>;
        if (isStaticToolUIPart(part)) return <ToolCall key={key} part={part} {...controls} />;
        return null;
      })}
    </div>
  );
}

function ToolCall({ part, isRunning, onAnswer }: { part: ToolUIPart<ShopTools> } & Controls) {
  if (part.state === 'approval-requested' && onAnswer) return <Approval part={part} onAnswer={onAnswer} />;

  const status = statusOf(part, isRunning);
  return (
    <details className="tool">
      <summary>
        <b>{getToolName(part)}</b> <span className={`badge ${status}`}>{status}</span>
      </summary>
      <code>{JSON.stringify(part.input)}</code>
      <code>{part.errorText ?? JSON.stringify(part.output)}</code>
    </details>
  );
}

function statusOf(part: ToolUIPart<ShopTools>, isRunning: boolean): string {
  // A stream's items so far arrive as preliminary output.
  if (part.state === 'output-available' && !part.preliminary) return 'done';
  if (part.state === 'output-error') return 'failed';
  if (part.state === 'output-denied' || part.approval?.approved === false) return 'denied';
  if (part.state === 'approval-requested') return 'skipped';
  if (isRunning) return 'running';
  return part.state === 'approval-responded' ? 'approved' : 'interrupted';
}
