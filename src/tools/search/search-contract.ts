import * as z from 'zod/v4';
import type { HandledContract } from '../../core/contracts/contract.js';
import { defineRequest } from '../../core/contracts/define.js';

let contract: HandledContract | undefined;

/** The search tool's input as a contract, which is never handled. So it gets a dialect and repairs like any other. */
export function searchContract(): HandledContract {
  contract ??= defineRequest({
    name: 'Search',
    input: z.object({ query: z.string().describe('What you want to do, in a few words') }),
  });
  return contract;
}
