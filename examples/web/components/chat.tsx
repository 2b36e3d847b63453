'use client';

import { useChat } from '@ai-sdk/react';
import { DefaultChatTransport, isToolUIPart, lastAssistantMessageIsCompleteWithApprovalResponses } from 'ai';
import { useRouter } from 'next/navigation.js';
import { useEffect, useRef, useState } from 'react';
import type { ShopMessage } from '../lib/messages.js';
import type { OnAnswer } from './approval.js';
import { Message } from './message.js';

interface ChatProps {
  id: string;
  suggestions: { prompt: string; shows: string }[];
}

/** Loads the stored chat, and then shows it. */
export function Chat(props: ChatProps) {
  const [stored, setStored] = useState<ShopMessage[] | Error>();
  useEffect(() => {
    loadChat(props.id).then(setStored, setStored);
  }, [props.id]);

  return (
    <section className="chat" aria-label="Chat">
      {stored instanceof Error && <p role="alert">{stored.message}</p>}
      {Array.isArray(stored) && <Conversation {...props} stored={stored} />}
    </section>
  );
}

async function loadChat(id: string): Promise<ShopMessage[]> {
  const response = await fetch(`/api/chat?${new URLSearchParams({ id })}`);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

function Conversation({ id, suggestions, stored }: ChatProps & { stored: ShopMessage[] }) {
  // An edit or an "always" has no place in a message, so the transport posts them beside the messages.
  const answers = useRef<Record<string, object>>({});
  const { messages, status, error, sendMessage, addToolApprovalResponse, regenerate, stop } = useChat({
    id,
    messages: stored,
    transport: new DefaultChatTransport({ body: () => ({ answers: answers.current }) }),
    sendAutomaticallyWhen: lastAssistantMessageIsCompleteWithApprovalResponses,
  });
  const isBusy = status === 'submitted' || status === 'streaming';
  const [draft, setDraft] = useState('');
  const messageBox = useRef<HTMLInputElement>(null);

  // The panel beside the chat is rendered on the server. Ask for it again when a call changes state.
  const router = useRouter();
  const callStates = messages.flatMap(({ parts }) => parts.filter(isToolUIPart).map(({ state }) => state));
  useEffect(() => router.refresh(), [router, isBusy, callStates.join()]);

  /** For a button that disappears when it is pressed: the keyboard's focus needs a new place. */
  function press(action: () => unknown) {
    action();
    messageBox.current?.focus();
  }

  const answer: OnAnswer = (id, { approved, input, always }) => {
    answers.current[id] = { input, always };
    press(() => addToolApprovalResponse({ id, approved }));
  };

  return (
    <>
      <div className="scroller">
        <div role="log" aria-label="Messages" aria-busy={isBusy}>
          {messages.length === 0 && (
            <div className="welcome">
              <h2>Let a model run the shop</h2>
              <p>Pick a prompt below. The panel shows each call as the server saw it.</p>
            </div>
          )}
          {messages.map((message) => (
            <Message
              key={message.id}
              message={message}
              isRunning={isBusy && message === messages.at(-1)}
              onAnswer={message === messages.at(-1) ? answer : undefined}
            />
          ))}
          {error && <p role="alert">{error.message}</p>}
          {messages.length > 0 && !isBusy && (
            <button type="button" className="quiet" onClick={() => press(regenerate)}>
              Regenerate
            </button>
          )}
        </div>
      </div>

      <div className={messages.length === 0 ? 'suggestions' : 'suggestions compact'}>
        {suggestions.map(({ prompt, shows }) => (
          <button
            key={prompt}
            type="button"
            title={prompt}
            aria-disabled={isBusy}
            onClick={() => isBusy || sendMessage({ text: prompt })}
          >
            <small>{shows}</small> <span>{prompt}</span>
          </button>
        ))}
      </div>

      <form
        className="composer"
        onSubmit={(event) => {
          event.preventDefault();
          if (isBusy || !draft.trim()) return;
          sendMessage({ text: draft });
          setDraft('');
        }}
      >
        <input
          ref={messageBox}
          aria-label="Message"
          placeholder="Write a message"
          value={draft}
          onChange={(event) => setDraft(event.target.value)}
        />
        {isBusy ? (
          <button key="stop" type="button" onClick={() => press(stop)}>
            Stop
          </button>
        ) : (
          <button key="send" type="submit" className="primary">
            Send
          </button>
        )}
      </form>
    </>
  );
}
