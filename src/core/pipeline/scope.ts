import type { Context } from '../contracts/context.js';
import type { CallContext } from './call-context.js';

type Services = Partial<Disposable & AsyncDisposable & { dispose(): unknown }> | null | undefined;

/** The services of one top-level call: made when first asked for, disposed when nothing holds them. */
export class Scope {
  #holders = 0;
  #created: { services: unknown } | undefined;
  readonly #factory: (ctx: Context) => unknown;

  constructor(factory: (ctx: Context) => unknown) {
    this.#factory = factory;
  }

  servicesFor(ctx: CallContext): unknown {
    // The factory sees the top-level call, whichever nested call happens to ask first.
    const { parent } = ctx.call;
    if (parent?.call.scope === this) return this.servicesFor(parent);
    if (this.#holders === 0) {
      throw new Error(
        `${ctx.contract.name} has ended and its services are disposed. Await the work that uses them.`,
      );
    }
    this.#created ??= { services: this.#factory(ctx) };
    return this.#created.services;
  }

  /** Keeps the services alive during `work`. A failure to dispose does not fail work that is done. */
  async hold(work: () => Promise<unknown>, onDisposeError: (error: unknown) => void): Promise<unknown> {
    this.#holders++;
    try {
      return await work();
    } finally {
      if (--this.#holders === 0 && this.#created) await this.#dispose().catch(onDisposeError);
    }
  }

  async #dispose(): Promise<void> {
    const made = this.#created?.services;
    this.#created = undefined;
    const services = (await made) as Services;
    const dispose = services?.[Symbol.asyncDispose] ?? services?.[Symbol.dispose] ?? services?.dispose;
    await dispose?.call(services);
  }
}
