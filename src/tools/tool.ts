import type { HandledContract } from '../core/contracts/contract.js';
import type { Dispatcher } from '../core/pipeline/dispatcher.js';
import type { Advertised } from '../schema/tool-schema.js';
import { Arguments } from './call/arguments.js';
import { forModel, MAX_RESULT_CHARS, type ModelResult } from './call/result.js';
import type { Settings } from './settings.js';

type ToolFields = Pick<Tool, 'name' | 'contract' | 'advertised' | 'isOffered' | 'dispatcher' | 'settings'>;

/** A contract as a tool, whatever the protocol and whoever calls. Adapters only translate to and from it. */
export class Tool {
  readonly name: string;
  readonly contract: HandledContract;
  readonly advertised: Advertised;
  /** False while its group is disabled or it has no target. A call is then refused by the pipeline. */
  readonly isOffered: boolean;
  readonly dispatcher: Dispatcher;
  readonly settings: Settings;
  #arguments: Arguments | undefined;

  constructor({ name, contract, advertised, isOffered, dispatcher, settings }: ToolFields) {
    this.name = name;
    this.contract = contract;
    this.advertised = advertised;
    this.isOffered = isOffered;
    this.dispatcher = dispatcher;
    this.settings = settings;
  }

  /** Made on first use: most tools are never called. */
  get arguments(): Arguments {
    this.#arguments ??= new Arguments(this.contract, this.advertised, this.settings);
    return this.#arguments;
  }

  /** The model's copy of a result, or of a stream's items. It never throws, because the work is done. */
  forModel(json: unknown, note?: string, isError?: boolean): ModelResult {
    const { maxResultChars = MAX_RESULT_CHARS } = this.settings;
    try {
      return forModel(this.contract, json, maxResultChars, note, isError);
    } catch (error) {
      return this.#cannotShow('tool.toModel or tool.files', error);
    }
  }

  /** The same for an adopted tool that makes the model's copy itself. */
  async forModelBy(toModel: () => Promise<ModelResult>, note?: string): Promise<ModelResult> {
    try {
      const own = await toModel();
      const { value } = this.forModel(own.value, note, own.isError);
      return value === own.value ? own : { ...own, value, original: undefined };
    } catch (error) {
      return this.#cannotShow('toModelOutput', error);
    }
  }

  /** The result itself is no fallback: the function that threw may be there to keep part of it from the model. */
  #cannotShow(what: string, error: unknown): ModelResult {
    const { onWarning = console.warn } = this.settings;
    onWarning(`${this.contract.name}: ${what} threw ${JSON.stringify(String(error))}.`);
    return { value: 'The call succeeded, but its result cannot be shown.', files: [] };
  }
}
