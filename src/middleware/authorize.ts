import type { Caller, Context } from '../core/contracts/context.js';
import type { Contract } from '../core/contracts/contract.js';
import { MediatorError } from '../core/contracts/errors.js';
import { defineMiddleware, type StagedMiddleware } from '../core/contracts/middleware.js';
import { checkFunction } from '../core/setup/check-options.js';
import { BOOLEAN, checkOptions } from '../core/setup/option-rules.js';

/** All that is known when tools are listed, before any call. */
export interface Offer {
  readonly contract: Contract;
  readonly caller: Caller | undefined;
}

/** Refuses a call with `forbidden` unless the check answers `true`. The check must change nothing. */
export function authorize<Input = unknown, Services = unknown>(
  check: (ctx: Context<Input, Services>) => boolean | undefined | Promise<boolean | undefined>,
  options?: { readonly hide?: false },
): StagedMiddleware<Input, Services>;
/** With `hide`, a model is not even offered the tools that the check refuses to its caller. */
export function authorize(
  check: (offer: Offer) => boolean | undefined,
  options: { readonly hide: true },
): StagedMiddleware;
export function authorize(
  check: (ctx: Context) => unknown,
  options: { readonly hide?: boolean } = {},
): StagedMiddleware {
  checkFunction('authorize: check', check);
  checkOptions('authorize', options, { hide: BOOLEAN });
  const { hide } = options;
  const offers = ({ contract, caller }: Offer): boolean => {
    const answer = (check as (offer: Offer) => unknown)({ contract, caller });
    if (!(answer instanceof Promise)) return answer === true;
    answer.catch(() => {});
    throw new TypeError('authorize: with hide, the check must be synchronous. Add a second authorize().');
  };
  return defineMiddleware({
    name: 'authorize',
    stage: 'guard',
    pure: true,
    offers: hide ? offers : undefined,
    async run(ctx, next) {
      if ((hide ? offers(ctx) : await check(ctx)) === true) return next();
      throw new MediatorError('forbidden', `This caller may not use ${ctx.contract.name}. It did not run.`);
    },
  });
}
