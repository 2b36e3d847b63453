import type { AiCall } from 'tool-mediator/middleware';
import { callsOf, type LoggedCall } from '../lib/call-log.js';

/** Each call of a chat, as `flagAiCalls` reported it. */
export async function Calls({ chatId }: { chatId: string }) {
  const calls = await callsOf(chatId);

  return (
    <section>
      <h2>Calls through the pipeline, newest first</h2>
      {calls.length === 0 && <p className="muted">None yet. A call appears here once it has ended.</p>}
      {calls.map((call) => (
        <article key={call.id} className="card" aria-label={call.contract}>
          <Summary call={call} />
          <dl>
            <Arguments call={call} />
            {call.repairs.length > 0 && <dt>Repaired</dt>}
            {call.repairs.map(({ path, kind }) => (
              <dd key={path + kind}>
                <mark>{path || 'the arguments'}</mark> ({kind})
              </dd>
            ))}
            {call.nested.length > 0 && <dt>Nested</dt>}
            {call.nested.map((nested) => (
              <dd key={nested.id}>
                <details>
                  <summary>
                    <Summary call={nested} />
                  </summary>
                  <code>{JSON.stringify(nested.input)}</code>
                </details>
              </dd>
            ))}
          </dl>
        </article>
      ))}
    </section>
  );
}

/** What the model sent, and what the pipeline was given if a repair or a person changed it. */
function Arguments({ call }: { call: LoggedCall }) {
  const used = JSON.stringify(call.input);
  const sent = call.sent ?? used;
  const isSame = sent.replace(/\s/g, '') === used.replace(/\s/g, '');
  return (
    <>
      <dt>Sent</dt>
      <dd>
        <code>{sent}</code>
      </dd>
      {!isSame && (
        <>
          <dt>Used</dt>
          <dd>
            <code>{used}</code>
          </dd>
        </>
      )}
    </>
  );
}

function Summary({ call: { contract, origin, outcome, durationMs } }: { call: AiCall }) {
  return (
    <span className="row">
      <b>{contract}</b>
      <span className="badge ai" title={`Began with a model's call to ${origin.toolName}`}>
        AI
      </span>
      <span className={`badge ${outcome === 'ok' ? 'ok' : 'failed'}`}>{outcome}</span>
      <span className="time">{durationMs.toFixed(1)} ms</span>
    </span>
  );
}
