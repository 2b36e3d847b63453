import { checkFunction } from '../core/setup/check-options.js';
import { printableError } from '../core/text/printable-error.js';
import type { FailureSource, VoiceEvent } from './events.js';

/** A voice's event listeners. One that fails disturbs neither the voice nor the others. */
export class Listeners {
  readonly #listeners = new Set<(event: VoiceEvent) => void>();

  get isEmpty(): boolean {
    return this.#listeners.size === 0;
  }

  add(listener: (event: VoiceEvent) => void): () => void {
    checkFunction('A listener', listener);
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Does not wait for a listener, so `onFailure` may be called later. */
  emit(event: VoiceEvent, onFailure?: () => void): void {
    for (const listener of [...this.#listeners]) {
      (async () => listener(event))().catch((error) => {
        log('listener', error);
        onFailure?.();
      });
    }
  }

  /** Tells of a failure that is not thrown. It is logged if nobody listens. */
  report(source: FailureSource, error: unknown): void {
    if (this.isEmpty) log(source, error);
    this.emit({ type: 'error', source, error });
  }
}

function log(what: string, error: unknown): void {
  console.error(`tool-mediator: a voice's ${what} failed:`, printableError(error));
}
