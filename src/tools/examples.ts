import type { Contract } from '../core/contracts/contract.js';
import { WRAPPER_KEY } from '../schema/arguments-shape.js';
import { encode } from '../schema/decode/encode.js';
import { toJson } from '../schema/json/to-json.js';
import type { Advertised } from '../schema/tool-schema.js';

const encoded = new WeakMap<object, { input: unknown }[]>();

/** A contract's example inputs as the arguments that a model should send for them. */
export function examplesOf({ tool }: Contract, advertised: Advertised): { input: unknown }[] | undefined {
  const given = tool ? tool.examples : undefined;
  if (!given?.length) return undefined;
  const { schema, shape, form, dialect } = advertised;
  const examples =
    encoded.get(schema) ??
    given.map((example) => ({
      input: encode(shape, toJson(form === 'same' ? example : { [WRAPPER_KEY]: example }), dialect),
    }));
  encoded.set(schema, examples);
  return examples;
}
