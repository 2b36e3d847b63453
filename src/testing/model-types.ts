import type { LanguageModel } from 'ai';

/** Version 3 of the SDK's model interface, which both majors take. The others differ in nothing that a recording reads. */
export type Model = Extract<LanguageModel, { specificationVersion: 'v3' }>;

/** What a model is sent: the prompt, the tools and the settings. */
export type ModelRequest = Parameters<Model['doGenerate']>[0];

/** One chunk of a model's streamed response. */
export type StreamPart =
  Awaited<ReturnType<Model['doStream']>>['stream'] extends ReadableStream<infer Part> ? Part : never;
