import type { Answer } from '../core/contracts/answer.js';
import type { AiOrigin, Caller } from '../core/contracts/context.js';
import type { HandledContract } from '../core/contracts/contract.js';
import type { KeyValue } from '../core/contracts/keys.js';
import type { Rule } from '../core/setup/check-options.js';
import { BOOLEAN, FUNCTION, isStringArray, STRINGS, whole } from '../core/setup/option-rules.js';
import type { Limits } from '../schema/json/limits.js';
import type { Dialect, DialectName } from '../schema/write/dialects.js';
import { LEAST_RESULT_CHARS } from './call/result.js';

/** A call that is waiting for a person's yes. */
export interface PendingCall {
  readonly id: string;
  /** The name of the contract that needs approval: the tool's own, or one that its handler called. */
  readonly contract: string;
  /** Repaired and parsed: what the handler will get. */
  readonly input: unknown;
  /** The input before the schema's transforms and defaults. Start an edited answer from this. */
  readonly rawInput?: unknown;
  /** Why it is asked about, when there is more to say than that the contract needs approval. */
  readonly reason?: string;
  readonly origin: AiOrigin;
  readonly caller: Caller | undefined;
  /** Aborts when the answer is no longer wanted. */
  readonly signal: AbortSignal;
}

/** The options that every way of offering tools shares. */
export interface ToolsOptions extends Limits {
  /** The contracts to offer. Default: each handled contract that has a description. */
  readonly contracts?: readonly HandledContract[] | undefined;
  /** Offers only the contracts for which it answers true. */
  readonly filter?: ((contract: HandledContract) => boolean | undefined) | undefined;
  /** On whose behalf the model acts. */
  readonly caller?: Caller | undefined;
  /** Values for `ctx.get` in each call, as in a call's options. */
  readonly values?: readonly KeyValue[] | undefined;
  /** The form of JSON Schema to send. Default: `'portable'`. */
  readonly dialect?: DialectName | Dialect | undefined;
  /** Whether to fix unambiguous mistakes in the arguments, such as `"3"` for 3. Default: true. */
  readonly repair?: boolean | undefined;
  /** Top-level keys that a client adds to every call. They are dropped, unless the tool has such a field. */
  readonly ignoreKeys?: readonly string[] | undefined;
  /** How much of a result the model reads. Default: 32,000. */
  readonly maxResultChars?: number | undefined;
  /** Asks a person while the call waits. Only `true` or `{ approved: true }` lets it run. */
  readonly approve?: ((call: PendingCall) => Answer | Promise<Answer>) | undefined;
  /** What the user or the system prompt wrote, for `unlessKnown`, where the tools cannot see it in messages. */
  readonly userText?: string | readonly string[] | (() => string | readonly string[]) | undefined;
  /** Told of a tool that is not sent as asked. Default: `console.warn`, once for each message. */
  readonly onWarning?: ((message: string) => void) | undefined;
}

/** The rule for a limit that `Infinity` lifts. */
export function limit(min = 1): Rule {
  const [isWhole, words] = whole(min) as Exclude<Rule, true>;
  return [(value) => value === Infinity || isWhole(value), `${words}, or Infinity`];
}

/** What each option must be. Each adapter adds its own rule for `caller`, if it takes one. */
export const TOOLS_OPTIONS: Record<Exclude<keyof ToolsOptions, 'caller'>, Rule> = {
  contracts: [Array.isArray, 'an array of contracts'],
  filter: FUNCTION,
  values: [
    (values: unknown[]) => Array.isArray(values) && values.every(Array.isArray),
    'an array of key.of(value)',
  ],
  dialect: true,
  repair: BOOLEAN,
  ignoreKeys: STRINGS,
  maxInputBytes: /* @__PURE__ */ limit(),
  maxInputDepth: /* @__PURE__ */ limit(),
  maxResultChars: /* @__PURE__ */ limit(LEAST_RESULT_CHARS),
  approve: FUNCTION,
  userText: [
    (text: unknown) => typeof text === 'function' || isStringArray([text].flat()),
    'text, an array of texts, or a function that returns those',
  ],
  onWarning: FUNCTION,
};
