import type { Rules } from '../core/check.js';
import type { AiOrigin, Caller } from '../core/context.js';
import type { HandledContract } from '../core/contract.js';
import type { Dialect, DialectName } from '../schema/dialects.js';
import type { Limits } from '../schema/limits.js';

/** A call that is waiting for a person's yes. */
export interface PendingCall {
  readonly id: string;
  /** The name of the contract that needs approval: the tool's own, or one that its handler called. */
  readonly contract: string;
  /** Repaired and parsed: what the handler will get. */
  readonly input: unknown;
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
  /** The form of JSON Schema to send. Default: `'portable'`. */
  readonly dialect?: DialectName | Dialect | undefined;
  /** Whether arguments that have only one possible reading are mended. Default: true. */
  readonly repair?: boolean | undefined;
  /** How much of a result the model reads. Default: 32,000. */
  readonly maxResultChars?: number | undefined;
  /** Asks a person while the call waits. Only `true` lets it run. */
  readonly approve?: ((call: PendingCall) => boolean | Promise<boolean>) | undefined;
  /** Told of a tool that is not sent as asked. Default: `console.warn`, once for each message. */
  readonly onWarning?: ((message: string) => void) | undefined;
}

/** The rule for an option that is a function. */
export const FUNCTION: Rules[string] = [(value) => typeof value === 'function', 'a function'];

/** For `checkFields`, since a misspelt `contracts` would offer every tool. Each adapter rules on `caller`. */
export const TOOLS_OPTIONS: Record<Exclude<keyof ToolsOptions, 'caller'>, Rules[string]> = {
  contracts: [Array.isArray, 'an array of contracts'],
  filter: FUNCTION,
  dialect: true,
  repair: [(value) => typeof value === 'boolean', 'true or false'],
  maxInputBytes: true,
  maxInputDepth: true,
  maxResultChars: true,
  approve: FUNCTION,
  onWarning: FUNCTION,
};
