import type { Caller, CallOptions, Origin } from '../contracts/context.js';
import type { Contract } from '../contracts/contract.js';
import type { Key } from '../contracts/keys.js';
import type { CallContext } from './call-context.js';
import type { Dispatcher } from './dispatcher.js';
import type { PublishStrategy } from './publish.js';
import { Scope } from './scope.js';
import type { Transport } from './transport.js';

const APP: Origin = /* @__PURE__ */ Object.freeze({ kind: 'app' });

/** The state of one call, shared by each context that its middleware and handler see. */
export class Call {
  readonly dispatcher: Dispatcher;
  readonly contract: Contract;
  readonly parent: CallContext | undefined;
  readonly transport: Transport | undefined;
  readonly origin: Origin;
  readonly caller: Caller | undefined;
  readonly root: Call;
  readonly depth: number;
  readonly scope: Scope | undefined;
  readonly publish: PublishStrategy | undefined;
  readonly askApproval: Transport['askApproval'];
  approved: boolean;
  /** The input before its transforms, for a handler that sends it on to be parsed elsewhere. */
  accepted: unknown;
  values: Map<Key<unknown>, unknown> | undefined;
  /** Kept on the root: errors that `onError` has heard, so that one passing up through parents counts once. */
  reported: WeakSet<object> | undefined;
  /** The same for a thrown string or number, which a `WeakSet` cannot hold. */
  lastReported: { error: unknown } | undefined;
  /** Kept on the root: contracts that ran into the nesting limit. */
  runaways: Set<Contract> | undefined;
  /** Told of each call nested in this one, at any depth. By it `retry` learns that a command was sent. */
  onNested: ((contract: Contract) => void) | undefined;
  /** Tracked only with `ambient`, where a context can be picked up long after its call. */
  hasEnded = false;
  #id: string | undefined;
  #nestedIds = 0;

  constructor(
    dispatcher: Dispatcher,
    contract: Contract,
    options: CallOptions | undefined,
    parent: CallContext | undefined,
    transport: Transport | undefined,
  ) {
    const above = parent?.call;
    const given = options?.origin;
    // A nested call can gain the AI flag, as when a handler runs a model of its own, but never lose it.
    const inherited = given?.kind === 'ai' ? undefined : above;
    const { scope } = dispatcher.options;
    this.dispatcher = dispatcher;
    this.contract = contract;
    this.parent = parent;
    this.transport = transport;
    // An adapter makes a new origin for each call; one from the user's code is theirs, and is copied.
    this.origin = inherited?.origin ?? (given ? Object.freeze(transport ? given : { ...given }) : APP);
    this.caller = options?.caller ?? above?.caller;
    this.root = above?.root ?? this;
    this.depth = above ? above.depth + 1 : 1;
    this.scope = scope && (above?.dispatcher === dispatcher ? above.scope : new Scope(scope));
    this.publish = options?.publish;
    this.askApproval = transport?.askApproval ?? inherited?.askApproval;
    this.approved = inherited?.approved ?? false;
    this.values = options?.values && new Map(options.values);
    this.onNested = above?.onNested;
    this.onNested?.(contract);
  }

  end(): void {
    this.hasEnded = true;
  }

  /** Made on first use, since most calls are never asked for it. */
  get id(): string {
    this.#id ??= this.root === this ? randomId() : `${this.root.id}.${++this.root.#nestedIds}`;
    return this.#id;
  }
}

function randomId(): string {
  return crypto
    .getRandomValues(new Uint32Array(3))
    .reduce((id, part) => id + part.toString(36).padStart(7, '0'), '');
}
