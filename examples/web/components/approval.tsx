import { getToolName, type ToolUIPart } from 'ai';
import { useState } from 'react';
import type { Answer } from 'tool-mediator';
import type { ShopTools } from '../lib/messages.js';

type Waiting = Extract<ToolUIPart<ShopTools>, { state: 'approval-requested' }>;

/** Takes a person's answer to one approval. */
export type OnAnswer = (approvalId: string, answer: Exclude<Answer, boolean>) => void;

/** A call that waits for a person: why they are asked, its arguments, and the answers they can give. */
export function Approval({ part, onAnswer }: { part: Waiting; onAnswer: OnAnswer }) {
  const { id, requestReason } = part.approval;
  const [edited, setEdited] = useState<object>();

  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        onAnswer(id, { approved: true, input: edited });
      }}
    >
      <fieldset className="approval">
        <legend>{edited ? `Run ${getToolName(part)} with these arguments?` : questionFor(part)}</legend>
        {requestReason && <p>{requestReason}</p>}
        {edited ? (
          Object.entries(part.input).map(([name, value], index) => (
            <Field
              key={name}
              name={name}
              original={value}
              isFirst={index === 0}
              onChange={(changed) => setEdited({ ...edited, [name]: changed })}
            />
          ))
        ) : (
          <code>
            {getToolName(part)} {JSON.stringify(part.input)}
          </code>
        )}
        <div className="row">
          <button type="submit" className="primary">
            Approve
          </button>
          <button type="button" onClick={() => onAnswer(id, { approved: false })}>
            Deny
          </button>
          <button type="button" onClick={() => setEdited(edited ? undefined : part.input)}>
            {edited ? 'Discard edits' : 'Edit'}
          </button>
          {/* A question with a reason is about this one call, and "always" would not stop the next. */}
          {!requestReason && !edited && (
            <button type="button" onClick={() => onAnswer(id, { approved: true, always: true })}>
              Always in this chat
            </button>
          )}
        </div>
      </fieldset>
    </form>
  );
}

function questionFor(part: Waiting): string {
  if (part.type === 'tool-CancelOrder') return `Cancel order ${part.input.id}?`;
  if (part.type === 'tool-SendConfirmation') return `Send a confirmation to ${part.input.to}?`;
  return `Run ${getToolName(part)}?`;
}

interface FieldProps {
  name: string;
  original: unknown;
  isFirst: boolean;
  onChange: (value: unknown) => void;
}

/** One argument. Text is edited as it is, and anything else as JSON. The server checks the result again. */
function Field({ name, original, isFirst, onChange }: FieldProps) {
  const isText = typeof original === 'string';
  return (
    <label>
      <code>{name}</code>
      <input
        // biome-ignore lint/a11y/noAutofocus: the person has just asked to edit
        autoFocus={isFirst}
        defaultValue={isText ? original : JSON.stringify(original)}
        onChange={({ target }) => {
          try {
            onChange(isText ? target.value : JSON.parse(target.value));
            target.setCustomValidity('');
          } catch {
            target.setCustomValidity(`Write JSON, such as ${JSON.stringify(original)}.`);
          }
        }}
      />
    </label>
  );
}
