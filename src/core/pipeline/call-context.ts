import type { Caller, Context, Emit, NestedCallOptions, Origin } from '../contracts/context.js';
import type { Contract } from '../contracts/contract.js';
import type { Key } from '../contracts/keys.js';
import type { Changes } from '../contracts/middleware.js';
import type { Call } from './call.js';
import type { CallRequest } from './dispatcher.js';

/**
 * The `Context` that the pipeline passes along. `next({ … })` makes a new one over the same call, so
 * that an attempt which has timed out keeps its own aborted signal while a retry runs beside it.
 */
export class CallContext implements Context {
  readonly call: Call;
  readonly input: unknown;
  readonly emit: Emit | undefined;
  /** Absent when nothing can abort the call, which spares most calls an `AbortController`. */
  abortSignal: AbortSignal | undefined;

  constructor(call: Call, input: unknown, signal: AbortSignal | undefined, emit: Emit | undefined) {
    this.call = call;
    this.input = input;
    this.abortSignal = signal;
    this.emit = emit;
  }

  get contract(): Contract {
    return this.call.contract;
  }

  get origin(): Origin {
    return this.call.origin;
  }

  get caller(): Caller | undefined {
    return this.call.caller;
  }

  get id(): string {
    return this.call.id;
  }

  get parent(): Context | undefined {
    return this.call.parent;
  }

  get signal(): AbortSignal {
    this.abortSignal ??= new AbortController().signal;
    return this.abortSignal;
  }

  get services(): unknown {
    return this.call.scope?.servicesFor(this);
  }

  get<Value>(key: Key<Value>): Value | undefined {
    return this.call.get(key);
  }

  set<Value>(key: Key<Value>, value: Value): void {
    this.call.set(key, value);
  }

  request(contract: Contract, input?: unknown, options?: NestedCallOptions): Promise<never> {
    return this.call.dispatcher.run('request', nestedIn(this, contract, input, options));
  }

  send(contract: Contract, input?: unknown, options?: NestedCallOptions): Promise<never> {
    return this.call.dispatcher.run('command', nestedIn(this, contract, input, options));
  }

  publish(contract: Contract, input?: unknown, options?: NestedCallOptions): Promise<never> {
    return this.call.dispatcher.run('event', nestedIn(this, contract, input, options));
  }

  stream(contract: Contract, input?: unknown, options?: NestedCallOptions): AsyncIterableIterator<never> {
    return this.call.dispatcher.stream(nestedIn(this, contract, input, options));
  }

  with(changes: Changes): CallContext {
    const input = 'input' in changes ? changes.input : this.input;
    return new CallContext(this.call, input, changes.signal ?? this.abortSignal, changes.emit ?? this.emit);
  }
}

/** A call through a context. Its options are picked one by one, so untyped code cannot pass an origin or a caller. */
function nestedIn(
  parent: CallContext,
  contract: Contract,
  input: unknown,
  given: NestedCallOptions | undefined,
): CallRequest {
  const options = given && { signal: given.signal, values: given.values, publish: given.publish };
  return { contract, input, options, parent };
}

/** The call behind a context. */
export function callOf(ctx: Context): Call {
  return (ctx as CallContext).call;
}

/** A call's input before its schema's transforms, for a handler that sends it on to be parsed elsewhere. */
export function inputBeforeTransforms(ctx: Context): unknown {
  const result = callOf(ctx).parseResult;
  return result && ('accepted' in result ? result.accepted : result.data);
}
