import type { Context } from '../../core/contracts/context.js';
import { builtInKey, type Key } from '../../core/contracts/keys.js';
import { callOf } from '../../core/pipeline/call-context.js';
import { toJson } from '../../schema/json/to-json.js';
import type { Invocation } from '../invocation.js';

/** Why a call at the approval gate is asked about, if `unlessKnown` has something to say. */
export const reasonKey: Key<string> = /* @__PURE__ */ builtInKey<string>('approvalReason');

/** Whether a call that has `approval` may run unasked: because its values are known, or a person said "always". */
export async function isWaived(
  ctx: Context,
  rawInput: () => unknown,
  invocation: Invocation,
): Promise<boolean> {
  const { approval } = ctx.contract;
  if (typeof approval !== 'object') {
    // If the store is down, the person is asked.
    const always = (await invocation.actor.always?.list().catch(() => undefined)) ?? [];
    return isAmong(always, ctx);
  }
  // Loaded on demand, to keep it out of the bundles of applications that do not use it.
  const { whyUnknown } = await import('../known/why-unknown.js');
  const { userText = [] } = invocation.actor;
  const reason = whyUnknown(toJson(rawInput()), approval.unlessKnown, {
    userText: [typeof userText === 'function' ? userText() : userText].flat(),
    chat: (await invocation.evidence?.()) ?? [],
  });
  if (reason) callOf(ctx).set(reasonKey, reason);
  return !reason;
}

/** "Always" is a yes, and so it covers the calls that are nested in that contract's. */
function isAmong(always: readonly string[], { contract, parent, origin }: Context): boolean {
  return always.includes(contract.name) || (parent?.origin === origin && isAmong(always, parent));
}
