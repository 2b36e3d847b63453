import type { Caller, Origin } from '../core/contracts/context.js';
import type { Contract } from '../core/contracts/contract.js';
import { defineKey } from '../core/contracts/keys.js';
import type { Mediator } from '../core/mediator.js';
import { type Outcome, observe } from '../middleware/observation/observe.js';

/** One call that a mediator dispatched. */
export interface RecordedCall {
  readonly id: string;
  readonly parentId: string | undefined;
  /** The contract's name. */
  readonly contract: string;
  readonly kind: Contract['kind'];
  readonly origin: Origin;
  readonly caller: Caller | undefined;
  /** The parsed input, or the input as sent if the call was refused before the `app` stage. */
  input: unknown;
  /** Absent while the call runs. */
  outcome?: Outcome;
  /** A request's result, or a stream's items. */
  result?: unknown;
  error?: unknown;
}

/** Records each call from now on, nested and refused ones too, in the order in which they start. */
export function recordCalls(mediator: Mediator): RecordedCall[] {
  const calls: RecordedCall[] = [];
  const recordKey = defineKey<RecordedCall>('recordCalls', { inherit: false });

  mediator.use({
    name: 'recordCalls',
    stage: 'observe',
    run(ctx, next) {
      const { id, parent, contract, origin, caller, input, emit } = ctx;
      const call: RecordedCall = {
        id,
        parentId: parent?.id,
        contract: contract.name,
        kind: contract.kind,
        origin,
        caller,
        input,
      };
      calls.push(call);
      ctx.set(recordKey, call);
      const run = async (): Promise<unknown> => {
        if (!emit) {
          call.result = await next();
          return call.result;
        }
        const items: unknown[] = [];
        call.result = items;
        return next({
          emit(item) {
            items.push(item);
            return emit(item);
          },
        });
      };
      return observe(ctx, run, ({ outcome, error }) => Object.assign(call, { outcome, error }));
    },
  });

  mediator.use(function recordParsedInput(ctx, next) {
    Object.assign(ctx.get(recordKey) ?? {}, { input: ctx.input });
    return next();
  });
  return calls;
}
