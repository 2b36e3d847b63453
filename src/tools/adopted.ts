import { type Contract, toolOptionsOf } from '../core/contracts/contract.js';
import type { ModelResult } from './call/result.js';

/** The key under which a contract holds its `Adopted`. */
export const ADOPTED: unique symbol = Symbol.for('tool-mediator.adopted');

/** A call of an adopted tool that has succeeded. */
export interface AdoptedCall {
  readonly toolCallId: string;
  readonly input: unknown;
  readonly output: unknown;
}

/**
 * What a contract made from an existing tool keeps of it, beyond what a contract can say.
 * If the contract is a stream, its result is its last item, and the earlier ones are progress.
 */
export interface Adopted {
  /** Its name as a tool. Unlike a contract's, it may hold a hyphen. */
  readonly name: string;
  /** The tool's own way to make the model's copy of a result. */
  readonly toModel: ((call: AdoptedCall) => Promise<ModelResult>) | undefined;
  /** Fields of the original tool that its framework should still see. */
  readonly fields: object;
}

/** What a contract keeps of the tool that it was made from, if it was. */
export function adoptedOf(contract: Contract): Adopted | undefined {
  return (contract as { [ADOPTED]?: Adopted })[ADOPTED];
}

/** The result of a stream that has ended, given all its items. */
export function streamResult(contract: Contract, items: readonly unknown[]): unknown {
  return adoptedOf(contract) ? items.at(-1) : items;
}

/** Whether the model reads something else in place of a contract's result, which may hide part of it. */
export function reshapesResult(contract: Contract): boolean {
  return !!(toolOptionsOf(contract).toModel ?? adoptedOf(contract)?.toModel);
}
