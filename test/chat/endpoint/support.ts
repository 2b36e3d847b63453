import { AbstractChat, DefaultChatTransport, lastAssistantMessageIsCompleteWithApprovalResponses } from 'ai';
import { createChatHandler } from 'tool-mediator/ai';
import { scriptedModel } from 'tool-mediator/testing';
import { vi } from 'vitest';
import { bank } from '../support.js';

export const API = 'http://127.0.0.1/api/chat';

/** The class behind `useChat`, with its state in plain fields. */
class Page extends AbstractChat {
  constructor({ messages, ...init }) {
    const state = {
      status: 'ready',
      error: undefined,
      messages,
      /** Each form that the last message has had. */
      seen: [],
      pushMessage: (message) => state.replaceMessage(state.messages.length, message),
      popMessage: () => state.messages.pop(),
      replaceMessage(index, message) {
        state.messages = state.messages.toSpliced(index, 1, structuredClone(message));
        state.seen.push(state.messages[index]);
      },
      snapshot: structuredClone,
    };
    super({ ...init, state, sendAutomaticallyWhen: lastAssistantMessageIsCompleteWithApprovalResponses });
  }

  get seen() {
    return this.state.seen;
  }

  get toolParts() {
    return this.messages.flatMap(({ parts }) => parts).filter(({ type }) => type.startsWith('tool-'));
  }

  get waiting() {
    return this.toolParts.filter(({ state }) => state === 'approval-requested');
  }

  get text() {
    return this.lastMessage.parts.flatMap((part) => (part.type === 'text' ? part.text : [])).join('|');
  }

  /** Clicks a button on each question, and waits for the request that follows. */
  async answer(approved, reason?) {
    const finished = this.finishes.length;
    for (const { approval } of this.waiting)
      await this.addToolApprovalResponse({ id: approval.id, approved, reason });
    await vi.waitUntil(() => this.finishes.length > finished, { interval: 2, timeout: 30_000 });
  }
}

/** Opens a chat as a page does: it reads what is stored, and posts to the handler. */
export async function openPage(handler, { id = 'chat', user = 'ann' } = {}) {
  const headers = { 'x-user': user };
  const messages = await (await handler(new Request(`${API}?id=${id}`, { headers }))).json();
  const fetch = (url, init) => handler(new Request(url, init));
  const finishes = [];
  const transport = new DefaultChatTransport({
    api: API,
    headers,
    fetch,
    body: () => ({ answers: page.answers }),
  });
  const page = new Page({ id, messages, transport, onFinish: (finish) => finishes.push(finish) });
  return Object.assign(page, { finishes, answers: {} });
}

/** The bank behind a chat endpoint. */
export function chatApp(script, { during, ...options } = {}) {
  const { mediator, effects, history } = bank({ during });
  const model = Array.isArray(script) ? scriptedModel(script) : script;
  const errors = [];
  const handler = createChatHandler({
    model,
    mediator,
    history,
    authenticate: ({ headers }) => ({ id: headers.get('x-user') ?? 'ann' }),
    onError: (error, reference) => errors.push({ error, reference }),
    ...options,
  });
  const post = (body, headers = {}) =>
    handler(
      new Request(API, {
        method: 'POST',
        headers: { 'content-type': 'application/json', ...headers },
        body: typeof body === 'string' ? body : JSON.stringify(body),
      }),
    );
  return { handler, model, mediator, effects, errors, post, open: (who?) => openPage(handler, who) };
}

export const said = (text, id = 'm1') => ({ id, role: 'user', parts: [{ type: 'text', text }] });

/** What a page shows of its messages, without the fields that only a stream or only a reload fills in. */
export function shown(messages) {
  return messages.map(({ id, role, parts }) => ({
    id,
    role,
    parts: parts.map(({ type, text, url, toolCallId, input, output, errorText, state }) => ({
      ...{ type, text, url, toolCallId, input, output, errorText },
      state: toolCallId && state,
    })),
  }));
}
