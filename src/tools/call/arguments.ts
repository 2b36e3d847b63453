import type { Context } from '../../core/contracts/context.js';
import type { Contract } from '../../core/contracts/contract.js';
import { type Repair, repairsKey } from '../../core/contracts/keys.js';
import { type ParseResult, type Parser, parserFor } from '../../core/contracts/parse.js';
import type { Issue } from '../../core/contracts/schema.js';
import { isRecord } from '../../core/setup/is-record.js';
import { WRAPPER_KEY } from '../../schema/arguments-shape.js';
import { decode } from '../../schema/decode/decode.js';
import { fastPathFor } from '../../schema/decode/fast-path.js';
import { withOptionalHints } from '../../schema/decode/placeholders.js';
import type { Decoded, DecodeOptions } from '../../schema/decode/walk.js';
import { exceededLimit } from '../../schema/json/limits.js';
import { fingerprint } from '../../schema/json/values.js';
import { parseDecoded, refusal } from '../../schema/parse-json.js';
import type { Advertised } from '../../schema/tool-schema.js';
import type { Settings } from '../settings.js';
import { withoutIgnoredKeys } from './ignored-keys.js';

/** The key that replaces oversized arguments in a history, where they could break every later request. */
export const OVER_LIMIT = '(over the limit)';

/** The key that boxes arguments which are not an object, because providers refuse those in a history. */
const NOT_AN_OBJECT = '(not an object)';

const NONE: readonly never[] = [];

/** A model's arguments as plain JSON, before the contract's schema has parsed them. */
export interface NormalizedArguments {
  readonly json: object;
  /** What was repaired, which `json` itself no longer shows. */
  readonly repairs: readonly Repair[];
  /** They are within the limits and have the right structure. The schema may still refuse them. */
  readonly isValid: boolean;
  /** The schema can parse `json` as it is. It holds no date to revive, and no target that may have gone. */
  readonly isReady: boolean;
}

/** Reads what a model sent to one tool. */
export class Arguments {
  readonly #advertised: Advertised;
  readonly #limits: Settings;
  readonly #parser: Parser;
  readonly #needsNoDecoding: (value: unknown) => boolean;
  readonly #asJson: DecodeOptions;
  readonly #revived: DecodeOptions;

  constructor(contract: Contract, advertised: Advertised, options: Settings) {
    const { repair = true, maxInputDepth: maxDepth } = options;
    this.#advertised = advertised;
    this.#limits = options;
    this.#parser = argumentsParser(contract, advertised.form);
    this.#needsNoDecoding = fastPathFor(advertised.shape);
    this.#asJson = { repair, dialect: advertised.dialect, maxDepth, revive: false };
    this.#revived = { ...this.#asJson, revive: true };
  }

  /**
   * Repairs the arguments and undoes the dialect, for a history to keep and a person to approve.
   * Invalid ones come back as they are, to be refused inside the pipeline.
   */
  normalize(sent: unknown): NormalizedArguments {
    const limit = this.#exceededLimit(sent);
    if (limit) return invalidArguments({ [OVER_LIMIT]: limit });
    const { value, issues, repairs, needsReviving } = this.#decode(sent, this.#asJson);
    if (issues.length > 0) return invalidArguments(isRecord(sent) ? sent : { [NOT_AN_OBJECT]: sent ?? {} });
    const isReady = !needsReviving && this.#advertised.choices.length === 0;
    return { json: value as object, repairs, isValid: true, isReady };
  }

  /** Turns a call's arguments into the contract's parsed input. Pass `normalized` if they have been. */
  parse(ctx: Context, normalized?: NormalizedArguments): ParseResult | Promise<ParseResult> {
    const sent = ctx.input;
    // An observer may have replaced the input since.
    const earlier = normalized?.isValid && normalized.json === sent ? normalized : undefined;
    const limit = earlier ? undefined : this.#exceededLimit(sent);
    if (limit) return refusal([{ path: [], message: limit }]);
    const decoded = earlier?.isReady ? unchanged(sent) : this.#decode(sent, this.#revived);
    const { repairs } = earlier?.repairs.length ? earlier : decoded;
    if (repairs.length > 0) ctx.set(repairsKey, repairs);
    const withRules = (): Decoded => this.#decode(sent, { ...this.#asJson, rules: true });
    const result = parseDecoded(decoded, this.#parser, withRules);
    return result instanceof Promise
      ? result.then((parsed) => this.#withHints(parsed, decoded))
      : this.#withHints(result, decoded);
  }

  /** The contract's input in these arguments, as repaired JSON. */
  inputIn(sent: unknown): unknown {
    const { json } = this.normalize(sent);
    return this.#advertised.form === 'wrapped' ? (json as Record<string, unknown>)[WRAPPER_KEY] : json;
  }

  /** The arguments that hold this input of the contract: the reverse of `inputIn`. */
  holding(input: unknown): unknown {
    return this.#advertised.form === 'wrapped' ? { [WRAPPER_KEY]: input } : input;
  }

  /** Returns a check, for after a wait, that the targets which these arguments mean are still there. */
  pinTargets(sent: unknown): () => readonly Issue[] {
    if (this.#advertised.choices.length === 0) return () => [];
    const { json } = this.normalize(sent);
    return () => this.#decode(json, this.#asJson).issues;
  }

  #withHints(result: ParseResult, { value }: Decoded): ParseResult {
    if (result.success) return result;
    const { shape, dialect } = this.#advertised;
    return refusal(withOptionalHints(result.error.issues, shape, value, dialect));
  }

  #exceededLimit(sent: unknown): string | undefined {
    const marker = (sent as Record<string, unknown> | null)?.[OVER_LIMIT];
    return exceededLimit(sent, this.#limits) ?? (typeof marker === 'string' ? marker : undefined);
  }

  #decode(given: unknown, options: DecodeOptions): Decoded {
    const { shape, form } = this.#advertised;
    const isBoxed = isRecord(given) && NOT_AN_OBJECT in given && Object.keys(given).length === 1;
    const sent = withoutIgnoredKeys((isBoxed ? given[NOT_AN_OBJECT] : given) ?? {}, shape, this.#limits);
    // Adapters attach the call to this object, so each call gets its own. V8 is slow to add to a spread copy.
    if (this.#needsNoDecoding(sent)) return unchanged(Object.assign({}, sent));
    const decoded = decode(shape, sent, options);
    if (decoded.issues.length === 0 || form !== 'wrapped' || !options.repair) return decoded;
    if (fingerprint(sent) === '{}') return decoded;
    // The wrapper is ours, and a model may well send the input without it.
    const bare = decode(shape, { [WRAPPER_KEY]: sent }, options);
    // If both attempts fail, report the one whose issues are all about fields of the input.
    const hasBetterIssues =
      isRecord(sent) && !(WRAPPER_KEY in sent) && bare.issues.every(({ path }) => path.length > 1);
    return bare.issues.length === 0 || hasBetterIssues
      ? { ...bare, repairs: [{ path: '', kind: 'wrapper' }, ...bare.repairs] }
      : decoded;
  }
}

function invalidArguments(json: object): NormalizedArguments {
  return { json, repairs: NONE, isValid: false, isReady: false };
}

function unchanged(value: unknown): Decoded {
  return { value, issues: NONE, repairs: NONE, needsReviving: false };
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
