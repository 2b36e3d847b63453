import type { Contract } from '../../core/contracts/contract.js';

/** One thing in a chat in which a value may have been seen. */
export type Evidence = UserText | ToolResult | OtherText;

/** What the user or the system prompt wrote. */
interface UserText {
  readonly kind: 'user';
  readonly text: string;
}

/** The result of a call that succeeded, as the model read it. */
export interface ToolResult {
  readonly kind: 'result';
  readonly toolName: string;
  /** Undefined for a tool that is not the mediator's. */
  readonly contract: Contract | undefined;
  /** The call's arguments. Undefined if they cannot be seen, so that an echo of them cannot be ruled out. */
  readonly input: unknown;
  readonly value: unknown;
}

/** What can never make a value known, but can tell a person where it came from. */
interface OtherText {
  readonly kind: 'other';
  /** Such as "an error from ReadTicket". */
  readonly source: string;
  readonly value: unknown;
}
