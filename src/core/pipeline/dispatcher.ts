import type { CallOptions, Context, Emit } from '../contracts/context.js';
import type { Contract, Kind } from '../contracts/contract.js';
import { blame, MediatorError } from '../contracts/errors.js';
import { inStageOrder, type Stage, type StagedMiddleware } from '../contracts/middleware.js';
import type { MediatorOptions } from '../mediator.js';
import { checkCaller, checkFields, type Rules } from '../setup/check-options.js';
import { type Placement, placeUnder } from './ambient.js';
import { anySignal } from './any-signal.js';
import { needsApproval } from './approval.js';
import { Call } from './call.js';
import { CallContext } from './call-context.js';
import { answersOutside, observed } from './failure.js';
import { notify } from './publish.js';
import { Registry } from './registry.js';
import { reportHidden } from './report.js';
import { admit, disabled, invoke, parseInput, publishResult, type Step, through, toStep } from './steps.js';
import { pullFrom } from './stream.js';
import type { Transport } from './transport.js';

const METHODS: Record<Kind, string> = {
  request: 'request',
  command: 'send',
  event: 'publish',
  stream: 'stream',
};

const CALL_OPTIONS: Rules = { caller: true, signal: true, origin: true, values: true, publish: true };

/** What a call is made of. */
export interface CallRequest {
  readonly contract: Contract;
  readonly input: unknown;
  readonly options?: CallOptions | undefined;
  /** The call that this one is nested in. */
  readonly parent?: CallContext | undefined;
  /** The adapter's part in the call, if it did not come from the application's code. */
  readonly transport?: Transport | undefined;
  /** Receives a stream's items. */
  readonly emit?: Emit | undefined;
}

/** Composes each contract's pipeline and runs calls through it. The mediator is its typed face. */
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
    return inStageOrder([...this.#middleware, ...(this.registry.routes.get(contract)?.use ?? [])]);
  }

  /** Runs one call. Its result is `never` only so that the typed methods can return it as their own. */
  run(kind: Kind, request: CallRequest): Promise<never> {
    const { contract, options, parent, transport } = request;
    let ctx: CallContext | undefined;
    try {
      if (contract?.kind !== kind) throw misuse(METHODS[kind], contract);
      if (options && !parent && !transport) checkFields(contract.name, options, CALL_OPTIONS);
      ctx = this.#start(request);
      const { call } = ctx;
      checkCaller(contract.name, call.caller);
      if (this.#isTooDeep(call)) throw tooDeep(call);
      const pipeline = this.#pipelines.get(contract) ?? this.#compose(contract);
      const running = pipeline(ctx) as Promise<never>;
      return this.options.ambient ? running.finally(() => call.end()) : running;
    } catch (error) {
      // A call that cannot enter its pipeline is still reported, once it has a context.
      const refuse = (): Promise<never> => Promise.reject(error);
      return ctx ? (observed([], refuse)(ctx) as Promise<never>) : refuse();
    }
  }

  stream(request: CallRequest): AsyncIterableIterator<never> {
    // Placed now, because its first item may be asked for from anywhere.
    const { options, parent } = this.#place(request);
    return pullFrom(
      (emit, signal) => this.run('stream', { ...request, options: { ...options, signal }, parent, emit }),
      anySignal(options?.signal, parent?.abortSignal),
    ) as AsyncIterableIterator<never>;
  }

  /**
   * Whether a call would stop at the approval gate, for transports that must ask before they run it.
   * Only parsing and pure guards run. It rejects if they refuse the call.
   */
  async wouldAsk(request: CallRequest): Promise<boolean> {
    const { contract } = request;
    if (!this.registry.routes.get(contract)?.state.enabled) return false;
    const guards = this.middlewareOf(contract).filter(({ stage, pure }) => stage === 'guard' && pure);
    const rehearsal = this.inCall(parseInput(contract, through(guards, needsApproval)));
    return (await rehearsal(this.#start(request))) === true;
  }

  /** Runs a step with its call's services held and its context ambient. */
  inCall(step: Step): Step {
    const { scope, ambient } = this.options;
    const entered: Step = ambient ? (ctx) => ambient.run(ctx, () => step(ctx)) : step;
    if (!scope) return entered;
    return toStep((ctx) =>
      ctx.call.scope?.hold(
        () => entered(ctx),
        (error) => reportHidden(error, ctx),
      ),
    );
  }

  #start(request: CallRequest): CallContext {
    const { contract, input, transport, emit } = request;
    const { options, parent } = this.#place(request);
    const call = new Call(this, contract, options, parent, transport);
    const ctx = new CallContext(call, input, anySignal(options?.signal, parent?.abortSignal), emit);
    transport?.onStart?.(ctx);
    return ctx;
  }

  /** A call through `ctx` is always nested in it. Any other may belong to the ambient call. */
  #place({ options, parent }: CallRequest): Placement {
    const ambient = parent ? undefined : (this.options.ambient?.getStore() as CallContext | undefined);
    return ambient ? placeUnder(ambient, options) : { options, parent };
  }

  #isTooDeep({ depth, root, contract }: Call): boolean {
    if (depth <= (this.options.maxNesting ?? 64)) return root.runaways?.has(contract) ?? false;
    // A cycle that branches would otherwise reach the limit 2^64 times.
    root.runaways = (root.runaways ?? new Set()).add(contract);
    return true;
  }

  #compose(contract: Contract): Step {
    const middleware = this.middlewareOf(contract);
    const of = (stage: Stage): StagedMiddleware[] => middleware.filter((each) => each.stage === stage);
    const at = (stage: Stage, inner: Step): Step => through(of(stage), inner);
    const route = this.registry.routes.get(contract);
    let step: Step;
    if (route?.state.enabled || contract.kind === 'event') {
      // The handler holds the scope too, because it may outlive its call after a timeout.
      step = route ? this.inCall(invoke(contract, route.handler)) : (ctx) => this.#notify(ctx);
      step = at('app', at('reuse', publishResult(contract.publishes, at('attempt', step))));
      step = admit(contract, () => route?.state.enabled ?? true, step);
      step = parseInput(contract, at('guard', step));
    } else {
      step = ({ call }) => Promise.reject(route ? disabled(contract) : this.#noHandler(call));
    }
    // Failures are reported inside the call, so that a hook can still use `ctx.services`.
    const pipeline = this.inCall(observed(of('observe'), step));
    this.#pipelines.set(contract, pipeline);
    return pipeline;
  }

  #notify(ctx: CallContext): Promise<void> {
    const listeners = this.registry.listeners.get(ctx.contract);
    // Listeners that wait on a second copy of the contract would otherwise miss the event in silence.
    if (!listeners && this.registry.named(ctx.contract.name))
      return Promise.reject(this.#noHandler(ctx.call));
    return notify([...(listeners ?? [])], ctx, ctx.call.publish ?? this.options.publish ?? 'concurrent');
  }

  #noHandler(call: Call): MediatorError {
    const { name } = call.contract;
    const fix = this.registry.named(name)
      ? 'Another contract of that name has one: share one definition.'
      : 'Register one with mediator.handle().';
    const advice = answersOutside(call) ? 'It did not run.' : fix;
    return blame(call, new MediatorError('no_handler', `${name} has no handler. ${advice}`));
  }
}

function tooDeep({ contract, dispatcher }: Call): MediatorError {
  const limit = `the limit of ${dispatcher.options.maxNesting ?? 64} calls (maxNesting)`;
  return new MediatorError('rejected', `${contract.name} is nested past ${limit}. Look for a cycle.`);
}

/** The error for a contract, or anything else, given to the wrong method. */
export function misuse(method: string, given: Contract | undefined): TypeError {
  return new TypeError(
    given?.kind && METHODS[given.kind]
      ? `${method}() cannot take ${given.name}, which is of kind "${given.kind}". Use ${given.kind === 'event' ? 'on' : 'handle'}() and ${METHODS[given.kind]}().`
      : `${method}() needs a contract made by defineRequest, defineCommand, defineEvent or defineStream.`,
  );
}
