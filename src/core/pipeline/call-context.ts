import type { Caller, Context, Emit, NestedCallOptions, Origin } from '../contracts/context.js';
import type { Contract } from '../contracts/contract.js';
import type { Key } from '../contracts/keys.js';
import type { Changes } from '../contracts/middleware.js';
import type { Call } from './call.js';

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
    return this.call.dispatcher.run('request', {
      contract,
      input,
      options: nestedOptions(options),
      parent: this,
    });
  }

  send(contract: Contract, input?: unknown, options?: NestedCallOptions): Promise<never> {
    return this.call.dispatcher.run('command', {
      contract,
      input,
      options: nestedOptions(options),
      parent: this,
    });
  }

  publish(contract: Contract, input?: unknown, options?: NestedCallOptions): Promise<never> {
    return this.call.dispatcher.run('event', {
      contract,
      input,
      options: nestedOptions(options),
      parent: this,
    });
  }

  stream(contract: Contract, input?: unknown, options?: NestedCallOptions): AsyncIterableIterator<never> {
    return this.call.dispatcher.stream({ contract, input, options: nestedOptions(options), parent: this });
  }

  with(changes: Changes): CallContext {
    const input = 'input' in changes ? changes.input : this.input;
    return new CallContext(this.call, input, changes.signal ?? this.abortSignal, changes.emit ?? this.emit);
  }
}

/** Drops an origin or a caller that untyped code may have passed. */
function nestedOptions(options: NestedCallOptions | undefined): NestedCallOptions | undefined {
  return options && { signal: options.signal, values: options.values, publish: options.publish };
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
