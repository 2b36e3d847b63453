// A handler's result may hold data from the calls nested in it. Reusing the result skips those calls, and would
// skip their `authorize` and `approval` with them. So they are stored with it, and checked again for each reuse.
import type { Caller, Context } from '../../core/contracts/context.js';
import { builtInKey } from '../../core/contracts/keys.js';
import {
  contractNamed,
  handledContracts,
  hasAccessChecks,
  type NestedCallWatcher,
  passesAccessChecks,
  watchNestedCalls,
} from '../../core/middleware-api.js';
import { decode, encode } from '../../stores/codec.js';

/** Past this much input for one result, further nested calls are stored without theirs. */
const MAX_INPUT_CHARS = 64_000;

/** A nested call, as it is stored with a result. */
export interface NestedCall {
  /** The contract's name. */
  readonly contract: string;
  /** Whether it had access checks when it ran. */
  readonly guarded: boolean;
  /** The parsed input, encoded. Present only if the call was guarded, and its input is plain data and fits. */
  readonly input?: string | undefined;
  /** Present if the handler made the call as someone other than its own caller. */
  readonly caller?: Caller | undefined;
}

interface Recording {
  /** By their JSON, so that equal calls are stored once. */
  readonly calls: Map<string, NestedCall>;
  inputChars: number;
}

const recordingKey = /* @__PURE__ */ builtInKey<Recording>('nestedCalls');
/** The contracts whose stored results are being checked, from the outermost call down. */
const checkingKey = /* @__PURE__ */ builtInKey<readonly string[]>('checkingReuse', { inherit: true });

const recorder: NestedCallWatcher = {
  onAdmit(nested) {
    const { contract, caller } = nested;
    // An event returns nothing, so it adds nothing to a result.
    if (contract.kind === 'event') return;
    const guarded = hasAccessChecks(contract, nested);
    const input = guarded ? encodeIfPlain(nested.input) : undefined;
    record(nested.parent, { contract: contract.name, guarded, input, caller });
  },
};

/** Starts recording the calls nested in this one. Call it before `next`. */
export function recordNestedCalls(ctx: Context): void {
  if (!ctx.get(recordingKey)) ctx.set(recordingKey, { calls: new Map(), inputChars: 0 });
  watchNestedCalls(ctx, recorder);
}

/** The nested calls recorded so far, to store with this call's result. */
export function nestedCallsOf(ctx: Context): NestedCall[] {
  return [...(ctx.get(recordingKey)?.calls.values() ?? [])];
}

/**
 * Whether this call may be given a result that was made with these nested calls. For a result stored
 * without the list, every other contract is taken to have been called, with unknown input.
 */
export async function mayReuse(
  stored: readonly NestedCall[] | undefined,
  ctx: Context,
  { mayAsk = false }: { readonly mayAsk?: boolean } = {},
): Promise<boolean> {
  const calls = stored ?? everyOtherContract(ctx);
  if (calls.length === 0) return true;
  const checking = ctx.get(checkingKey) ?? [];
  // A guard may request the very result that is being checked, as when permissions are cached.
  if (checking.includes(ctx.contract.name)) return false;
  const values = [checkingKey.of([...checking, ctx.contract.name])];

  for (const { contract: name, guarded, input, caller } of calls) {
    const contract = contractNamed(name, ctx);
    if (!contract && guarded) return false;
    if (!contract || !hasAccessChecks(contract, ctx)) continue;
    const readInput = (): unknown => {
      if (input === undefined) throw new Error(`The input of ${name} was not stored.`);
      return decode(input);
    };
    // Nobody is asked about a call whose input they cannot be shown.
    const request = { contract, caller, values, readInput, mayAsk: mayAsk && input !== undefined };
    if (!(await passesAccessChecks(ctx, request))) return false;
  }
  // Whatever is built on the reused result depends on the same calls.
  for (const call of calls) record(ctx, { ...call, caller: call.caller ?? ctx.caller });
  return true;
}

/** Adds a call to the recordings of this context and those above it, as far as the nearest event. */
function record(from: Context | undefined, call: NestedCall): void {
  for (let ctx = from; ctx && ctx.contract.kind !== 'event'; ctx = ctx.parent) {
    const recording = ctx.get(recordingKey);
    if (recording) add(recording, { ...call, caller: callerIfDifferent(call.caller, ctx.caller) });
  }
}

function add(recording: Recording, call: NestedCall): void {
  if (recording.calls.has(JSON.stringify(call))) return;
  const inputChars = recording.inputChars + (call.input?.length ?? 0);
  const kept = inputChars <= MAX_INPUT_CHARS ? call : { ...call, input: undefined };
  if (kept === call) recording.inputChars = inputChars;
  recording.calls.set(JSON.stringify(kept), kept);
}

/** Undefined for the same caller. Keeps only the standard fields, since an application's caller may also hold a token. */
function callerIfDifferent(caller: Caller | undefined, own: Caller | undefined): Caller | undefined {
  if (!caller || caller.id === own?.id) return undefined;
  const { id, roles, tenant } = caller;
  return { id, ...(roles && { roles: [...roles] }), ...(tenant !== undefined && { tenant }) };
}

function everyOtherContract(ctx: Context): NestedCall[] {
  return handledContracts(ctx)
    .filter((contract) => contract !== ctx.contract)
    .map(({ name }) => ({ contract: name, guarded: false }));
}

function encodeIfPlain(input: unknown): string | undefined {
  try {
    return encode(input);
  } catch {
    return undefined;
  }
}
