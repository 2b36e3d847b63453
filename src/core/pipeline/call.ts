import type { Caller, Origin, PublishStrategy } from '../contracts/context.js';
import type { Contract } from '../contracts/contract.js';
import type { Key } from '../contracts/keys.js';
import type { ParseResult } from '../contracts/parse.js';
import { randomId } from '../text/random-id.js';
import type { CallContext } from './call-context.js';
import type { CallRequest, Dispatcher } from './dispatcher.js';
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
  /** The top-level call, which may be this one. */
  readonly root: Call;
  readonly depth: number;
  readonly scope: Scope | undefined;
  readonly publish: PublishStrategy | undefined;
  /** These two come from the transport, and nested calls inherit them. */
  readonly askApproval: Transport['askApproval'];
  readonly waivesApproval: Transport['waivesApproval'];
  /** The input before it is parsed. */
  readonly rawInput: unknown;
  /** Whether a person wrote the input, in answer to a question about an earlier call. */
  readonly isEdited: boolean;
  /** Set if a person has given other input for this call. */
  editedInput: unknown;
  /** Whether a person approved this call, or one that it is nested in. */
  approved: boolean;
  /** Set once the input has been parsed. */
  parseResult: Extract<ParseResult, { success: true }> | undefined;
  /** Tracked only with `ambient`, where a timer can pick up a context long after its call. */
  hasEnded = false;
  #values: Map<Key<unknown>, unknown> | undefined;
  #id: string | undefined;
  #nestedIds = 0;

  constructor(
    dispatcher: Dispatcher,
    { contract, input, options, parent, transport, isEdited = false }: CallRequest,
  ) {
    const parentCall = parent?.call;
    const givenOrigin = options?.origin;
    // A nested call keeps its parent's origin and approval, unless it comes from a model that the handler runs.
    const inherited = givenOrigin?.kind === 'ai' ? undefined : parentCall;
    const { scope } = dispatcher.options;
    this.dispatcher = dispatcher;
    this.contract = contract;
    this.parent = parent;
    this.transport = transport;
    // An origin from the user's code is copied, so that their own object is not frozen.
    this.origin =
      inherited?.origin ?? (givenOrigin ? Object.freeze(transport ? givenOrigin : { ...givenOrigin }) : APP);
    this.caller = options?.caller ?? parentCall?.caller;
    this.root = parentCall?.root ?? this;
    this.depth = parentCall ? parentCall.depth + 1 : 1;
    this.scope = scope && (parentCall?.dispatcher === dispatcher ? parentCall.scope : new Scope(scope));
    this.publish = options?.publish;
    this.askApproval = transport?.askApproval ?? inherited?.askApproval;
    this.waivesApproval = transport?.waivesApproval ?? inherited?.waivesApproval;
    this.rawInput = input;
    this.isEdited = isEdited;
    this.approved = isEdited || !!inherited?.approved;
    this.#values = options?.values && new Map(options.values);
  }

  /** Made on first use, since most calls are never asked for it. */
  get id(): string {
    this.#id ??= this.root === this ? randomId() : this.root.nextNestedId();
    return this.#id;
  }

  /** A method, because the root may be a `Call` of another copy of the package, with other private fields. */
  nextNestedId(): string {
    return `${this.id}.${++this.#nestedIds}`;
  }

  get<Value>(key: Key<Value>): Value | undefined {
    if (this.#values?.has(key)) return this.#values.get(key) as Value;
    return key.inherit ? this.parent?.get(key) : undefined;
  }

  set<Value>(key: Key<Value>, value: Value): void {
    this.#values ??= new Map();
    this.#values.set(key, value);
  }
}
