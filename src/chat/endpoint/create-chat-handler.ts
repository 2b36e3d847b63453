import { isAbort, isPublic } from '../../core/contracts/errors.js';
import { checkCaller } from '../../core/setup/check-options.js';
import { checkOptions, FUNCTION, whole } from '../../core/setup/option-rules.js';
import { printableError } from '../../core/text/printable-error.js';
import { type Authenticate, runAuthenticate } from '../../tools/request/authenticate.js';
import {
  CONVERSATION_OPTIONS,
  type ConversationOptions,
  type Setup,
  type TurnContext,
  toSetup,
} from '../conversation/options.js';
import { toolsOf } from '../conversation/tools.js';
import type { TurnEvent } from '../turn/events.js';
import { readChat } from './read-chat.js';
import { readJson } from './read-json.js';
import { checkId, readPost } from './read-post.js';
import { refusal, refusalFor } from './refusal.js';
import { streamTurn } from './stream-turn.js';

/** Options of `createChatHandler`. Each request names its own `caller` and `id`. */
export interface ChatHandlerOptions extends Omit<ConversationOptions, 'caller' | 'id'> {
  /**
   * Names the caller, before the body is read; `undefined` is an anonymous one. To refuse the request, throw a
   * `MediatorError('unauthenticated', …)` or return a `Response`.
   */
  readonly authenticate: Authenticate;
  /** The largest POST. `useChat` sends the whole chat, files included, each time. Default: 8 MiB. */
  readonly maxBodyBytes?: number | undefined;
  /** Hears each event of every turn, such as `finish` with its token usage. */
  readonly onEvent?: ((event: TurnEvent, chat: TurnContext) => void) | undefined;
  /** Told of each failure of the server, such as a provider's or the history's. Default: `console.error`. */
  readonly onError?: ((error: unknown, reference: string) => void) | undefined;
}

const MAX_BODY_BYTES = 8 * 1024 * 1024;
const MASKED = 'The reply failed with an internal error.';

/**
 * The server for the AI SDK's `useChat`. A POST runs a turn and streams it, and `GET ?id=` returns a stored chat
 * as UI messages. Of what a client posts, only the new message or the answers to waiting approvals are used.
 */
export function createChatHandler(options: ChatHandlerOptions): (request: Request) => Promise<Response> {
  const { caller: _caller, id: _id, ...sharedRules } = CONVERSATION_OPTIONS;
  const rules = {
    ...sharedRules,
    authenticate: FUNCTION,
    maxBodyBytes: whole(),
    onEvent: FUNCTION,
    onError: FUNCTION,
  };
  checkOptions('createChatHandler', options, rules, ['model', 'authenticate']);
  const {
    authenticate,
    maxBodyBytes = MAX_BODY_BYTES,
    onEvent,
    onError = logError,
    ...conversation
  } = options;
  // The id is a stand-in until a request names one: Workers forbid making a random one at start-up.
  const shared = toSetup('createChatHandler', { ...conversation, id: 'unnamed' });
  // A mistake in the tools' options is thrown now, and not in the first request.
  toolsOf(shared);

  function setupFor({ caller, id }: TurnContext): Setup {
    return { ...shared, caller, id, toolOptions: { ...shared.toolOptions, caller }, keepsOutputs: true };
  }

  function explain(error: unknown): string {
    // An outage's message is safe to show, but it is also reported, because the operator needs its cause.
    const isOutage = isPublic(error) && (error.code === 'unavailable' || error.code === 'timeout');
    if (isPublic(error) && !isOutage) return error.message;
    const reference = crypto.randomUUID();
    (async () => onError(error, reference))().catch((hookError) => {
      logError(error, reference);
      logError(hookError, reference);
    });
    return `${isOutage ? error.message : MASKED} Reference: ${reference}`;
  }

  async function serve(request: Request): Promise<Response> {
    if (request.method !== 'GET' && request.method !== 'POST')
      return refusal(405, 'Use POST to chat, or GET with ?id= to read a chat.', { allow: 'GET, POST' });
    const { caller, refused } = await runAuthenticate(request, refusingSignedOut(authenticate));
    if (refused) return refused;
    checkCaller('authenticate', caller);

    if (request.method === 'GET') {
      const id = checkId(new URL(request.url).searchParams.get('id'), 'The query parameter "id"');
      const messages = await readChat(setupFor({ caller, id }));
      return Response.json(messages, { headers: { 'cache-control': 'no-store' } });
    }
    const body = await readJson(request, maxBodyBytes);
    if ('refused' in body) return body.refused;
    const post = readPost(body.json);
    const chat = { caller, id: post.id };
    const { signal } = request;
    return streamTurn({
      setup: setupFor(chat),
      post,
      signal,
      explain,
      onEvent: (event) => onEvent?.(event, chat),
    });
  }

  return (request) =>
    serve(request).catch((error) => {
      if (isAbort(error, request.signal)) return refusal(499, 'The client closed the request.');
      return refusalFor(error, explain(error));
    });
}

/** Sign-in libraries answer `null` or `false` for a signed-out user. Only `undefined` means an anonymous caller. */
function refusingSignedOut(authenticate: Authenticate): Authenticate {
  return async (request) => {
    const answer = await authenticate(request);
    return answer || answer === undefined ? answer : refusal(401, 'Sign in first.');
  };
}

function logError(error: unknown, reference: string): void {
  console.error('tool-mediator: a chat request failed (reference %s):', reference, printableError(error));
}
