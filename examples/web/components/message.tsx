import { getToolName, isStaticToolUIPart, type ToolUIPart, type UIMessage } from 'ai';
import type { InputOf } from 'tool-mediator';
import type { CancelOrder } from '../../../contracts/shop.js';

/** The tools that the page shows in a way of their own. Their parts are typed, as `tool-CancelOrder`. */
type ShopTools = { CancelOrder: { input: InputOf<typeof CancelOrder>; output: string } };
export type ShopMessage = UIMessage<unknown, never, ShopTools>;

interface Controls {
  /** The reply is still being written. */
  isRunning: boolean;
  /** Given only while the message's approvals can be answered. */
  onAnswer?: (approvalId: string, approved: boolean) => void;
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
  const name = getToolName(part);

  if (part.state === 'approval-requested' && onAnswer) {
    const { id, requestReason } = part.approval;
    return (
      <fieldset className="approval">
        <legend>
          {part.type === 'tool-CancelOrder' ? `Cancel order ${part.input.id}?` : `Run ${name}?`}
        </legend>
        {requestReason && <p>{requestReason}</p>}
        <code>
          {name} {JSON.stringify(part.input)}
        </code>
        <div className="row">
          <button type="button" className="primary" onClick={() => onAnswer(id, true)}>
            Approve
          </button>
          <button type="button" onClick={() => onAnswer(id, false)}>
            Deny
          </button>
        </div>
      </fieldset>
    );
  }

  const status = statusOf(part, isRunning);
  return (
    <details className="tool">
      <summary>
        <b>{name}</b> <span className={`badge ${status}`}>{status}</span>
      </summary>
      <code>{part.errorText ?? JSON.stringify(part.output ?? part.input)}</code>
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
