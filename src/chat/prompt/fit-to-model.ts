import type { LanguageModelMiddleware } from 'ai';
import { type Stamp, stampOf, withoutStamp } from '../turn/stamp.js';
import { shortHash } from './hash.js';

type Request = Parameters<NonNullable<LanguageModelMiddleware['transformParams']>>[0];
type Message = Request['params']['prompt'][number];
type MessageOf<Role> = Extract<Message, { role: Role }>;
type ResponsePart = MessageOf<'assistant'>['content'][number];

/** The files that the large providers all take. */
const COMMON_MEDIA = /^(image\/(png|jpeg|webp)|application\/pdf)$/;

/**
 * Makes a stored history acceptable to the model that is about to read it, whatever has been trimmed, loaded
 * or switched since. The history itself stays as it is. Also returns the stamp for the model's response.
 */
export function fitToModel({ params, model }: Request): { prompt: Message[]; stamp: Stamp } {
  const name = `${model.provider} ${model.modelId}`;
  let prefix = shortHash(JSON.stringify(params.tools ?? []));
  let stamp: Stamp | undefined;

  function fit(message: Message, index: number): Message {
    if (message.role === 'system') return message;
    if (message.role === 'user') return withUsableFiles(message, params.prompt.slice(index + 1), name);
    // Results belong to the response before them, and so go by its stamp.
    if (message.role === 'tool') return stamp?.model === name ? message : portableResults(message);
    stamp = stampOf(message);
    if (stamp?.model !== name) return portableResponse(message);
    return withoutStamp(stamp.prefix === prefix ? message : withoutSignedReasoning(message));
  }

  const prompt = params.prompt.map((message, index) => {
    const fitted = fit(message, index);
    prefix = shortHash(prefix + JSON.stringify(fitted));
    return fitted;
  });
  return { prompt, stamp: { model: name, prefix } };
}

/** Claude signs its reasoning together with all that came before it, and refuses it after any change to that. */
function withoutSignedReasoning(message: MessageOf<'assistant'>): Message {
  const isSigned = ({ type, providerOptions = {} }: ResponsePart): boolean =>
    type === 'reasoning' &&
    Object.values(providerOptions).some((options) => 'signature' in options || 'redactedData' in options);
  return { ...message, content: message.content.filter((part) => !isSigned(part)) };
}

/** Another model's response, as plain text and calls: its reasoning, ids and built-in tools mean nothing here. */
function portableResponse({ content }: MessageOf<'assistant'>): Message {
  const parts = content.flatMap((part): ResponsePart[] => {
    if (part.type === 'text') return part.text.trim() ? [{ type: 'text', text: part.text }] : [];
    if (part.type === 'file') return [{ type: 'text', text: `[A file was made: ${part.mediaType}]` }];
    if (part.type !== 'tool-call') return [];
    const { toolCallId, toolName, input, providerExecuted } = part;
    if (providerExecuted) return [{ type: 'text', text: `[The tool ${toolName} was used.]` }];
    return [{ type: 'tool-call', toolCallId: portableId(toolCallId), toolName, input }];
  });
  return { role: 'assistant', content: parts.length > 0 ? parts : [{ type: 'text', text: '[No reply.]' }] };
}

function portableResults({ content }: MessageOf<'tool'>): Message {
  const results = content.filter((part) => part.type === 'tool-result');
  return {
    role: 'tool',
    content: results.map((part) => ({ ...part, toolCallId: portableId(part.toolCallId) })),
  };
}

/** Nine letters and digits are the one form of id that every provider takes. */
function portableId(toolCallId: string): string {
  return /^[A-Za-z0-9]{9}$/.test(toolCallId) ? toolCallId : shortHash(toolCallId);
}

/**
 * A file that a provider refuses would fail every later turn. So an earlier turn's file is sent again only if
 * this model has answered it, or another model has and it is of a common type.
 */
function withUsableFiles(message: MessageOf<'user'>, later: readonly Message[], model: string): Message {
  const nextTurn = later.findIndex(({ role }) => role === 'user');
  if (nextTurn === -1) return message;
  const readers = later.slice(0, nextTurn).flatMap((each) => stampOf(each)?.model ?? []);
  if (readers.includes(model)) return message;
  const content = message.content.map((part) =>
    part.type !== 'file' || (readers.length > 0 && COMMON_MEDIA.test(part.mediaType))
      ? part
      : ({ type: 'text', text: `[A file is left out here: ${part.filename ?? part.mediaType}]` } as const),
  );
  return { ...message, content };
}
