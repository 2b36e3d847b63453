import { anySignal } from '../async/any-signal.js';
import type { CallOptions, Context, Emit, Origin } from '../contracts/context.js';
import type { Contract, Kind } from '../contracts/contract.js';
import { MediatorError } from '../contracts/errors.js';
import { inStageOrder, type Stage, type StagedMiddleware } from '../contracts/middleware.js';
import { checkCaller, checkFields, type Rule, type Rules } from '../setup/check-options.js';
import { isSignal, SIGNAL } from '../setup/option-rules.js';
import { nestInAmbient } from './ambient.js';
import { needsApproval } from './approval.js';
import { Call } from './call.js';
import { CallContext } from './call-context.js';
import { isExternal, withObservers } from './failure.js';
import { invokeHandler } from './invoke-handler.js';
import { checkNesting, notifyWatchers } from './nesting.js';
import type { MediatorOptions } from './options.js';
import { runListeners } from './publish.js';
import { Registry, SECOND_COPY_ADVICE } from './registry.js';
import { reportSuppressed, skipErrorHooks } from './report.js';
import { admit, compose, disabledError, parseInput, publishResult, type Step, toStep } from './steps.js';
import { toAsyncIterator } from './stream.js';
import type { Transport } from './transport.js';
import { usageError } from './usage-error.js';

const METHODS: Record<Kind, string> = {
  request: 'request',
  command: 'send',
  event: 'publish',
  stream: 'stream',
};

/** The rule for `origin`. Written as `'ai'`, it would count as no model's call, and skip approval. */
export const ORIGIN: Rule = [(origin: Origin | null) => !origin || origin.kind, 'an object with a kind'];

/** Only an array's entries are checked, because reading another iterable could use it up. */
const VALUES: Rule = [
  (values: unknown) =>
    Array.isArray(values) ? values.every(Array.isArray) : !values || Symbol.iterator in Object(values),
  'an array of key.of(value)',
];

const CALL_OPTIONS: Rules = { caller: true, signal: SIGNAL, origin: ORIGIN, values: VALUES, publish: true };

/** What a call is made of. */
export interface CallRequest {
  readonly contract: Contract;
  readonly input: unknown;
  readonly options?: CallOptions | undefined;
  /** The call that this one is nested in. */
  readonly parent?: CallContext | undefined;
  /** The hooks of the adapter that made the call. Absent when the application's own code made it. */
  readonly transport?: Transport | undefined;
  /** Receives a stream's items. */
  readonly emit?: Emit | undefined;
  /** A person wrote the input and approved it. */
  readonly isEdited?: boolean;
}

/** Composes each contract's pipeline and runs calls through it. The mediator is a typed wrapper around it. */
export class Dispatcher {
  readonly options: MediatorOptions;
  readonly registry = new Registry();
  readonly errorHooks: ((error: unknown, ctx: Context) => unknown)[] = [];
  readonly #middleware: StagedMiddleware[] = [];
  #pipelines = new WeakMap<Contract, Step>();

  constructor(options: MediatorOptions) {
    this.options = options;
    this.registry.watch(() => {
      this.#pipelines = new WeakMap();
    });
  }

  use(middleware: StagedMiddleware): void {
    this.#middleware.push(middleware);
    this.registry.changed();
  }

  /** The middleware that a contract's calls pass, in running order. */
  middlewareOf(contract: Contract): StagedMiddleware[] {
    return inStageOrder([...this.#middleware, ...(this.registry.handlers.get(contract)?.use ?? [])]);
  }

  /** The guards that have no side effects, and so may run for a call that is only being checked. */
  pureGuardsOf(contract: Contract): StagedMiddleware[] {
    return this.middlewareOf(contract).filter(({ stage, pure }) => stage === 'guard' && pure);
  }

  /** Runs one call. The result is typed `never` so that it fits each typed method's result without a cast. */
  run(kind: Kind, request: CallRequest): Promise<never> {
    const { contract, options, parent, transport } = request;
    let ctx: CallContext | undefined;
    try {
      if (contract?.kind !== kind) throw wrongContractError(METHODS[kind], contract);
      if (options && !transport) {
        // A nested call ignores the options that it does not read.
        const read = parent ? { signal: options.signal, values: options.values } : options;
        checkFields(contract.name, read, CALL_OPTIONS);
      }
      ctx = this.#start(this.#withParent(request));
      const { call } = ctx;
      checkCaller(contract.name, call.caller);
      if (call.parent) {
        checkNesting(call, this.options.maxNesting);
        notifyWatchers('onStart', ctx);
      }
      const pipeline = this.#pipelines.get(contract) ?? this.#buildPipeline(contract);
      let running = pipeline(ctx) as Promise<never>;
      if (contract.approval || transport?.spendApproval)
        running = this.#rerunIfEdited(running, call, request);
      return this.options.ambient ? running.finally(() => (call.hasEnded = true)) : running;
    } catch (error) {
      // A call that cannot enter its pipeline is still reported, once it has a context.
      const refuse = (): Promise<never> => Promise.reject(error);
      return ctx ? (withObservers([], refuse)(ctx) as Promise<never>) : refuse();
    }
  }

  stream(request: CallRequest): AsyncIterableIterator<never> {
    // `anySignal` would throw on a malformed signal. Let `run` reject it, at the first read like any other error.
    if (!isSignal(request.options?.signal))
      return toAsyncIterator(() => this.run('stream', request), undefined) as AsyncIterableIterator<never>;
    // The parent is found now, because the first item may be asked for from anywhere.
    const { options, parent } = this.#withParent(request);
    return toAsyncIterator(
      (emit, signal) => this.run('stream', { ...request, options: { ...options, signal }, parent, emit }),
      anySignal(options?.signal, parent?.abortSignal),
    ) as AsyncIterableIterator<never>;
  }

  /**
   * Whether a call would need approval, for adapters that must ask before they run it.
   * Only parsing and pure guards run. It rejects if they refuse the call.
   */
  async wouldAsk(request: CallRequest): Promise<boolean> {
    const { contract } = request;
    if (!this.registry.handlers.get(contract)?.state.enabled) return false;
    const guards = this.pureGuardsOf(contract);
    const dryRun = this.withCallScope(parseInput(contract, compose(guards, needsApproval)));
    return (await dryRun(this.#start(this.#withParent(request)))) === true;
  }

  /** Keeps the call's services alive during a step, and makes its context the ambient one. */
  withCallScope(step: Step): Step {
    const { scope, ambient } = this.options;
    const entered: Step = ambient ? (ctx) => ambient.run(ctx, () => step(ctx)) : step;
    if (!scope) return entered;
    return toStep((ctx) =>
      ctx.call.scope?.hold(
        () => entered(ctx),
        (error) => reportSuppressed(error, ctx),
      ),
    );
  }

  /** A person who edits a call's input ends that call at the approval gate. Their input runs as a new call. */
  #rerunIfEdited(running: Promise<never>, call: Call, request: CallRequest): Promise<never> {
    const rerun = (): Promise<never> =>
      call.editedInput === undefined
        ? running
        : this.run(call.contract.kind, {
            ...request,
            input: call.editedInput,
            parent: call.parent,
            isEdited: true,
          });
    // On success too, because middleware may have caught the error that ended the first call.
    return running.then(rerun, rerun);
  }

  #start(request: CallRequest): CallContext {
    const { input, options, parent, transport, emit } = request;
    const signal = anySignal(options?.signal, parent?.abortSignal);
    const ctx = new CallContext(new Call(this, request), input, signal, emit);
    transport?.onStart?.(ctx);
    return ctx;
  }

  /** A call through `ctx` has its parent already. Any other may belong to the ambient call. */
  #withParent(request: CallRequest): CallRequest {
    const ambient = request.parent ? undefined : this.options.ambient?.getStore();
    return ambient ? nestInAmbient(ambient as CallContext, request) : request;
  }

  #buildPipeline(contract: Contract): Step {
    const middleware = this.middlewareOf(contract);
    const inStage = (stage: Stage): StagedMiddleware[] => middleware.filter((each) => each.stage === stage);
    const registration = this.registry.handlers.get(contract);
    let step: Step;
    if (registration?.state.enabled || contract.kind === 'event') {
      // Built from the handler outwards, so a call passes these lines from the bottom up.
      // The handler holds the scope too, because it may outlive its call after a timeout.
      step = registration
        ? this.withCallScope(invokeHandler(contract, registration.handler))
        : (ctx) => this.#runListeners(ctx);
      step = compose(inStage('attempt'), step);
      step = publishResult(contract.publishes, step);
      step = compose(inStage('reuse'), step);
      step = compose(inStage('app'), step);
      step = admit(contract, () => registration?.state.enabled ?? true, step);
      step = compose(inStage('guard'), step);
      step = parseInput(contract, step);
    } else {
      step = (ctx) => Promise.reject(registration ? disabledError(contract) : this.#noHandler(ctx));
    }
    // Failures are reported inside the call, so that a hook can still use `ctx.services`.
    const pipeline = this.withCallScope(withObservers(inStage('observe'), step));
    this.#pipelines.set(contract, pipeline);
    return pipeline;
  }

  #runListeners(ctx: CallContext): Promise<void> {
    const listeners = this.registry.listeners.get(ctx.contract);
    // Fails if the listeners are registered on a second copy of the contract, or they would silently miss the event.
    if (!listeners && this.registry.named(ctx.contract.name)) return Promise.reject(this.#noHandler(ctx));
    return runListeners(
      [...(listeners ?? [])],
      ctx,
      ctx.call.publish ?? this.options.publish ?? 'concurrent',
    );
  }

  #noHandler(ctx: CallContext): MediatorError {
    const { name } = ctx.contract;
    const errorWith = (advice: string): MediatorError =>
      usageError(ctx.call, new MediatorError('no_handler', `${name} has no handler. ${advice}`));
    const isCopy = !!this.registry.named(name);
    const fix = isCopy ? SECOND_COPY_ADVICE : 'Register one with mediator.handle().';
    if (!isExternal(ctx.call)) return errorWith(fix);
    // The fix is of no use to a model or a client, but the developer cannot find a second copy without it.
    const refusal = errorWith('It did not run.');
    if (!isCopy) return refusal;
    reportSuppressed(errorWith(fix), ctx);
    return skipErrorHooks(refusal, ctx);
  }
}

/** The error for a contract, or anything else, given to the wrong method. */
export function wrongContractError(method: string, given: Contract | undefined): TypeError {
  return new TypeError(
    given?.kind && METHODS[given.kind]
      ? `${method}() cannot take ${given.name}, which is of kind "${given.kind}". Use ${given.kind === 'event' ? 'on' : 'handle'}() and ${METHODS[given.kind]}().`
      : `${method}() needs a contract made by defineRequest, defineCommand, defineEvent or defineStream.`,
  );
}
