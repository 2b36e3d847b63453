import type { Answer } from '../contracts/answer.js';
import type { Context } from '../contracts/context.js';
import type { ParseResult } from '../contracts/parse.js';

/** The hooks by which an adapter (AI SDK, MCP, HTTP or queue) takes part in one call. They are not public. */
export interface Transport {
  /** Called first, so that the adapter can read the call's id and values later. */
  onStart?(ctx: Context): void;
  /** Parses the input in place of the contract's schema, so that decoding happens inside the pipeline. */
  parse?(ctx: Context): ParseResult | Promise<ParseResult>;
  /** Uses up an answer that was given before this call was made, and returns it. Throws if it was used already. */
  spendApproval?: ((ctx: Context) => Promise<Answer>) | undefined;
  /** Asks a person now, about this call or one nested in it. */
  askApproval?: ((ctx: Context) => Answer | Promise<Answer>) | undefined;
  /** Whether this call, or one nested in it, may run unasked although its contract has `approval`. */
  waivesApproval?: ((ctx: Context) => Promise<boolean>) | undefined;
  /** Runs once the call is parsed, guarded and approved, in place of the rest of the pipeline. */
  divert?(ctx: Context): Promise<unknown>;
}
