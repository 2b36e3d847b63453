import { MediatorError } from '../../core/contracts/errors.js';
import { conversationKey, type History } from '../../stores/history.js';
import { unref } from '../../stores/unref.js';
import type { Address } from './turn.js';

/** The conversations of each history that are in a turn here. A history need not have leases of its own. */
const lockedInProcess = new WeakMap<History, Set<string>>();

/** The refusal of a turn while another one runs. */
export class BusyError extends MediatorError {
  constructor() {
    super('conflict', 'This conversation is in a turn. Wait for it to end, or stop it.');
  }
}

/**
 * Lets one turn at a time run in a conversation. Between processes that is a lease in the history, which is
 * renewed while the turn runs and expires if its process dies.
 */
export class TurnLock {
  readonly #address: Address;
  readonly #leaseMs: number;
  readonly #holder = crypto.randomUUID();
  readonly #unlockInProcess: () => void;
  readonly #lost = new AbortController();
  #expiresAt = 0;
  #turnNumber: number | undefined;
  #timer: ReturnType<typeof setInterval> | undefined;
  #renewal: Promise<void> | undefined;

  /** Locks the conversation in this process at once, or throws. Call `lease` next, and `release` at the end. */
  constructor(address: Address, leaseMs: number) {
    const key = conversationKey(address.caller, address.id);
    const locked = lockedInProcess.get(address.history) ?? new Set();
    if (locked.has(key)) throw new BusyError();
    lockedInProcess.set(address.history, locked.add(key));
    this.#unlockInProcess = () => locked.delete(key);
    this.#address = address;
    this.#leaseMs = leaseMs;
  }

  /** Aborts if another process takes the conversation over. */
  get signal(): AbortSignal {
    return this.#lost.signal;
  }

  /** Locks the conversation against other processes, or throws. */
  async lease(): Promise<void> {
    const expiresAt = Date.now() + this.#leaseMs;
    if (!(await this.#write(this.#leaseMs))) throw new BusyError();
    this.#expiresAt = expiresAt;
    // One failed renewal does no harm: there is time for another, and `confirm` checks the lease before each call.
    this.#timer = unref(setInterval(() => this.#renew().catch(() => {}), this.#leaseMs / 3));
  }

  /** Names the turn that the lock protects, once that has been stored. */
  protect(turnNumber: number): void {
    this.#turnNumber = turnNumber;
  }

  /** Throws unless the lock is still held. It reads the history only if the lease ran out, as in a frozen process. */
  async confirm(): Promise<void> {
    if (Date.now() >= this.#expiresAt) await this.#renew();
    this.signal.throwIfAborted();
  }

  /** It never throws: a lease that cannot be released expires. */
  async release(): Promise<void> {
    clearInterval(this.#timer);
    await this.#renewal?.catch(() => {});
    if (this.#expiresAt > 0) await this.#write(0).catch(() => {});
    this.#unlockInProcess();
  }

  #renew(): Promise<void> {
    this.#renewal ??= this.#extendLease().finally(() => {
      this.#renewal = undefined;
    });
    return this.#renewal;
  }

  async #extendLease(): Promise<void> {
    const expiresAt = Date.now() + this.#leaseMs;
    const isLeased = await this.#write(this.#leaseMs);
    const hadExpired = Date.now() >= this.#expiresAt;
    if (isLeased && !(hadExpired && (await this.#hasLaterTurn()))) this.#expiresAt = expiresAt;
    else this.#lost.abort(new MediatorError('conflict', 'Another process has taken over this conversation.'));
  }

  async #hasLaterTurn(): Promise<boolean> {
    const { history, caller, id } = this.#address;
    const [latest] = await history.read(caller, id, 1);
    return this.#turnNumber !== undefined && latest?.number !== this.#turnNumber;
  }

  async #write(ttlMs: number): Promise<boolean> {
    const { history, caller, id } = this.#address;
    return (await history.lease?.(caller, id, this.#holder, ttlMs)) ?? true;
  }
}
