import type Anthropic from '@anthropic-ai/sdk';
import type OpenAI from 'openai';
import { createMediator } from 'tool-mediator';
import { type FunctionResult, type ToolFunction, toFunctions } from 'tool-mediator/functions';
import { expectTypeOf } from 'vitest';

const functions = toFunctions(createMediator(), { maxCalls: 3 });

expectTypeOf(functions.call('Find', '{}')).toEqualTypeOf<Promise<FunctionResult>>();
expectTypeOf<ToolFunction>().toExtend<OpenAI.FunctionDefinition>();
expectTypeOf<ToolFunction['parameters']>().toExtend<Anthropic.Tool.InputSchema>();

// @ts-expect-error Search needs the AI SDK.
toFunctions(createMediator(), { search: true });
