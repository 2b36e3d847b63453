import { raceAbort } from '../../core/async/until-aborted.js';
import { MediatorError } from '../../core/contracts/errors.js';
import type { Binding } from '../wire/binding.js';
import { unknownOutcomeWarning } from './send.js';

/** One request and its reply. It owns the timeout, passes on the caller's abort, and releases the connection. */
export class Exchange {
  readonly binding: Binding;
  readonly #controller = new AbortController();
  readonly #caller: AbortSignal;
  readonly #timer: ReturnType<typeof setTimeout>;
  readonly #abort = (): void => this.#controller.abort(this.#caller.reason);

  constructor(binding: Binding, caller: AbortSignal, timeoutMs: number) {
    caller.throwIfAborted();
    this.binding = binding;
    this.#caller = caller;
    caller.addEventListener('abort', this.#abort);
    const message = `${binding.contract.name} got no reply within ${timeoutMs} ms.${unknownOutcomeWarning(binding)}`;
    this.#timer = setTimeout(() => this.#controller.abort(new MediatorError('timeout', message)), timeoutMs);
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Waits for network I/O, and reports its failure as `unavailable`. Its errors may name a URL with a key in it, so they go in the cause only. */
  async network<Value>(work: Promise<Value>): Promise<Value> {
    try {
      return await raceAbort(this.signal, work);
    } catch (cause) {
      this.signal.throwIfAborted();
      if (cause instanceof MediatorError) throw cause;
      const message = `The connection for ${this.binding.contract.name} failed.${unknownOutcomeWarning(this.binding)}`;
      throw new MediatorError('unavailable', message, { cause });
    }
  }

  /** Lifts the deadline, for a stream that has opened. */
  clearDeadline(): void {
    clearTimeout(this.#timer);
  }

  /** Ends the exchange, and drops what is left of its reply. */
  close(): void {
    this.clearDeadline();
    this.#caller.removeEventListener('abort', this.#abort);
    this.#controller.abort();
  }
}
