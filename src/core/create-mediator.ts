import type { CallOptions } from './contracts/context.js';
import type { Contract } from './contracts/contract.js';
import { inStageOrder, type Middleware, toStaged } from './contracts/middleware.js';
import type { Group, HandleOptions, ListenOptions, Mediator, Unsubscribe } from './mediator.js';
import { Dispatcher, wrongContractError } from './pipeline/dispatcher.js';
import type { AnyHandler } from './pipeline/invoke-handler.js';
import type { Ambient, MediatorOptions } from './pipeline/options.js';
import { PUBLISH_STRATEGY } from './pipeline/publish.js';
import type { Registration, Registry } from './pipeline/registry.js';
import { compose, toStep } from './pipeline/steps.js';
import { checkFields, checkFunction } from './setup/check-options.js';
import { BOOLEAN, FUNCTION, MIDDLEWARE_LIST, SIGNAL } from './setup/option-rules.js';

const DISPATCHER = Symbol.for('tool-mediator.dispatcher');
const REGISTRY = Symbol.for('tool-mediator.registry');

/** Makes a mediator. Every option is optional. */
export function createMediator<Services = undefined>(
  options: MediatorOptions<Services> = {},
): Mediator<Services> {
  checkFields('createMediator', options, {
    publish: PUBLISH_STRATEGY,
    scope: FUNCTION,
    ambient: [(ambient: Ambient | null) => ambient?.getStore, 'an AsyncLocalStorage'],
    maxNesting: [(max: number) => max >= 1, 'at least 1'],
  });
  const dispatcher = new Dispatcher(options);
  const mediator = {
    [DISPATCHER]: dispatcher,
    request: (contract: Contract, input: unknown, callOptions?: CallOptions) =>
      dispatcher.run('request', { contract, input, options: callOptions }),
    send: (contract: Contract, input: unknown, callOptions?: CallOptions) =>
      dispatcher.run('command', { contract, input, options: callOptions }),
    publish: (contract: Contract, input: unknown, callOptions?: CallOptions) =>
      dispatcher.run('event', { contract, input, options: callOptions }),
    stream: (contract: Contract, input: unknown, callOptions?: CallOptions) =>
      dispatcher.stream({ contract, input, options: callOptions }),
    on: (event: Contract, listener: AnyHandler, listen?: ListenOptions) =>
      addListener(dispatcher, event, listener, listen),
    group: (name: string, groupOptions = {}) => createGroup(dispatcher, name, groupOptions),
    handle(contract: Contract, handler: AnyHandler, handle?: HandleOptions) {
      dispatcher.registry.add(toRegistration(contract, handler, { enabled: true }, handle));
      return mediator;
    },
    use(middleware: Middleware, ...more: unknown[]) {
      if (more.length > 0) throw new TypeError('use() takes one middleware. Chain them: .use(a).use(b).');
      dispatcher.use(toStaged(middleware));
      return mediator;
    },
    onError(hook: Dispatcher['errorHooks'][number]) {
      checkFunction('An onError hook', hook);
      dispatcher.errorHooks.push(hook);
      return mediator;
    },
  };
  // The generic signatures are for callers. Inside, values are `unknown` and the schemas validate them.
  return mediator as unknown as Mediator<Services>;
}

/** The dispatcher behind a mediator, for this package's adapters. */
export function dispatcherOf(mediator: Mediator): Dispatcher {
  const dispatcher = (mediator as { [DISPATCHER]?: Dispatcher } | undefined)?.[DISPATCHER];
  if (!dispatcher) throw new TypeError('Expected a mediator made by createMediator().');
  return dispatcher;
}

/** The registry that a mediator or a group adds its handlers to, if it is one. */
export function registryOf(target: unknown): Registry | undefined {
  const marked = target as { [DISPATCHER]?: Dispatcher; [REGISTRY]?: Registry } | undefined;
  return marked?.[DISPATCHER]?.registry ?? marked?.[REGISTRY];
}

/** Makes an undo function usable with `using`. */
export function disposable(undo: () => void): Unsubscribe {
  return Object.assign(undo, { [Symbol.dispose]: undo });
}

function toRegistration(
  contract: Contract,
  handler: AnyHandler,
  state: Registration['state'],
  options: HandleOptions = {},
): Registration {
  if (!contract?.kind || contract.kind === 'event') throw wrongContractError('handle', contract);
  checkFunction(`The handler of ${contract.name}`, handler);
  checkFields(contract.name, options, { use: MIDDLEWARE_LIST });
  return { contract, handler, use: options.use?.map(toStaged) ?? [], state };
}

function addListener(
  dispatcher: Dispatcher,
  event: Contract,
  listener: AnyHandler,
  options: ListenOptions = {},
): Unsubscribe {
  if (event?.kind !== 'event') throw wrongContractError('on', event);
  checkFunction(`A listener of ${event.name}`, listener);
  checkFields(event.name, options, { use: MIDDLEWARE_LIST, signal: SIGNAL });
  const { use = [], signal } = options;
  let isListening = true;
  // Checked at the last moment: an earlier listener may remove this one, and middleware may delay it.
  const last = dispatcher.withCallScope(toStep((ctx) => isListening && listener(ctx.input, ctx)));
  const remove = dispatcher.registry.listen(event, compose(inStageOrder(use.map(toStaged)), last));
  const unsubscribe = disposable(() => {
    isListening = false;
    signal?.removeEventListener('abort', unsubscribe);
    remove();
  });
  if (signal?.aborted) unsubscribe();
  else signal?.addEventListener('abort', unsubscribe);
  return unsubscribe;
}

function createGroup({ registry }: Dispatcher, name: string, options: { enabled?: boolean }): Group {
  checkFields(`The group "${name}"`, options, { enabled: BOOLEAN });
  const state = { enabled: options.enabled ?? true };
  const contracts: Contract[] = [];
  let isDisposed = false;
  const unlessDisposed = (apply: () => void): Group => {
    if (isDisposed)
      throw new Error(`The group "${name}" is disposed. Start a new one with mediator.group().`);
    apply();
    return group;
  };
  const setEnabled = (enabled: boolean): void => {
    if (state.enabled === enabled) return;
    state.enabled = enabled;
    registry.changed();
  };
  const dispose = (): void => {
    isDisposed = true;
    state.enabled = false;
    for (const contract of contracts.splice(0)) registry.remove(contract);
    registry.changed();
  };
  const group: Group = {
    name,
    get enabled() {
      return state.enabled;
    },
    handle: (contract, handler, options) =>
      unlessDisposed(() => {
        registry.add(toRegistration(contract, handler as AnyHandler, state, options as HandleOptions));
        contracts.push(contract);
      }),
    enable: () => unlessDisposed(() => setEnabled(true)),
    disable: () => unlessDisposed(() => setEnabled(false)),
    dispose,
    [Symbol.dispose]: dispose,
  };
  return Object.defineProperty(group, REGISTRY, { value: registry });
}
