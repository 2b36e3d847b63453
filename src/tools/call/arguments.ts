import type { Context } from '../../core/contracts/context.js';
import type { Contract } from '../../core/contracts/contract.js';
import { type Repair, repairsKey } from '../../core/contracts/keys.js';
import { type ParseResult, type Parser, parserFor } from '../../core/contracts/parse.js';
import type { Issue } from '../../core/contracts/schema.js';
import { WRAPPER_KEY } from '../../schema/arguments-shape.js';
import { decode } from '../../schema/decode/decode.js';
import type { Decoded, DecodeOptions } from '../../schema/decode/walk.js';
import { exceededLimit } from '../../schema/json/limits.js';
import { fingerprint, isRecord } from '../../schema/json/values.js';
import { parseDecoded, refusal } from '../../schema/parse-json.js';
import type { Advertised } from '../../schema/tool-schema.js';
import type { Settings } from '../settings.js';

/** Stands in a history for arguments past a limit, which could break every later request that carried them. */
const OVER_LIMIT = '(over the limit)';

/** Holds invalid arguments that are not an object, since providers refuse a history that has such. */
const NOT_AN_OBJECT = '(not an object)';

/** The repairs behind a value that `tidy` returned. The value itself no longer shows them. */
const earlierRepairs = new WeakMap<object, readonly Repair[]>();

/** Reads what a model sent to one tool. */
export class Arguments {
  readonly #advertised: Advertised;
  readonly #limits: Settings;
  readonly #parser: Parser;
  readonly #asJson: DecodeOptions;
  readonly #revived: DecodeOptions;
  /** What `tidy` has just returned, which `parse` need not measure again. */
  #measured: unknown;

  constructor(contract: Contract, advertised: Advertised, options: Settings) {
    const { repair = true, maxInputDepth: maxDepth } = options;
    this.#advertised = advertised;
    this.#limits = options;
    this.#parser = argumentsParser(contract, advertised.form);
    this.#asJson = { repair, dialect: advertised.dialect, maxDepth, revive: false };
    this.#revived = { ...this.#asJson, revive: true };
  }

  /**
   * The arguments as plain JSON with repairs made and the dialect undone, for a history to keep and a
   * person to approve. Invalid ones come back as they are, to be refused inside the pipeline.
   */
  tidy(sent: unknown): unknown {
    const limit = exceededLimit(sent, this.#limits);
    if (limit) return { [OVER_LIMIT]: limit };
    const { value, issues, repairs } = this.#decode(sent, this.#asJson);
    if (issues.length > 0) return isRecord(sent) ? sent : { [NOT_AN_OBJECT]: sent ?? {} };
    if (repairs.length > 0) earlierRepairs.set(value as object, repairs);
    this.#measured = value;
    return value;
  }

  /** Turns a call's arguments, tidied or not, into the contract's parsed input. */
  parse(ctx: Context): ParseResult | Promise<ParseResult> {
    const sent = ctx.input;
    const marker = (sent as Record<string, unknown> | null)?.[OVER_LIMIT];
    const limit =
      typeof marker === 'string' ? marker : sent !== this.#measured && exceededLimit(sent, this.#limits);
    this.#measured = undefined;
    if (limit) return refusal([{ path: [], message: limit }]);
    const decoded = this.#decode(sent, this.#revived);
    const repairs = earlierRepairs.get(sent as object) ?? decoded.repairs;
    if (repairs.length > 0) ctx.set(repairsKey, repairs);
    return parseDecoded(decoded, this.#parser, () => this.#decode(sent, { ...this.#asJson, rules: true }));
  }

  /** Returns a check, for after a wait, that the targets which these arguments mean are still there. */
  pinTargets(sent: unknown): () => readonly Issue[] {
    if (this.#advertised.choices.length === 0) return () => [];
    const named = this.tidy(sent);
    return () => this.#decode(named, this.#asJson).issues;
  }

  #decode(given: unknown, options: DecodeOptions): Decoded {
    const { shape, form } = this.#advertised;
    const isHeld = isRecord(given) && NOT_AN_OBJECT in given && Object.keys(given).length === 1;
    const sent = (isHeld ? given[NOT_AN_OBJECT] : given) ?? {};
    const decoded = decode(shape, sent, options);
    if (decoded.issues.length === 0 || form !== 'wrapped' || !options.repair) return decoded;
    if (fingerprint(sent) === '{}') return decoded;
    // The wrapper is ours, and a model may well send the input without it.
    const bare = decode(shape, { [WRAPPER_KEY]: sent }, options);
    const isNearer =
      isRecord(sent) && !(WRAPPER_KEY in sent) && bare.issues.every(({ path }) => path.length > 1);
    return bare.issues.length === 0 || isNearer
      ? { ...bare, repairs: [{ path: '', kind: 'wrapper' }, ...bare.repairs] }
      : decoded;
  }
}

function argumentsParser({ input }: Contract, form: Advertised['form']): Parser {
  if (!input) return () => ({ success: true, data: undefined });
  const parse = parserFor(input);
  if (form === 'same') return parse;
  const underWrapper = (result: ParseResult): ParseResult =>
    result.success
      ? result
      : refusal(result.error.issues.map(({ path, message }) => ({ path: [WRAPPER_KEY, ...path], message })));
  return (value) => {
    const result = parse((value as Record<string, unknown>)[WRAPPER_KEY]);
    return result instanceof Promise ? result.then(underWrapper) : underWrapper(result);
  };
}
