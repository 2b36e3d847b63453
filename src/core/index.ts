export type { AiOrigin, Caller, CallOptions, Context, NestedCallOptions, Origin } from './context.js';
export type {
  Contract,
  HandledContract,
  Handler,
  InputOf,
  ModelFile,
  OutputOf,
  ToolOptions,
} from './contract.js';
export { createMediator } from './create-mediator.js';
export { defineCommand, defineEvent, defineRequest, defineStream } from './define.js';
export { type ErrorCode, type ErrorDetails, MediatorError } from './errors.js';
export type { HttpOptions } from './http-options.js';
export { defineKey, type Key, modelNoteKey, type Repair, repairsKey } from './keys.js';
export type {
  Group,
  HandleOptions,
  ListenOptions,
  Mediator,
  MediatorOptions,
  Unsubscribe,
} from './mediator.js';
export {
  defineMiddleware,
  type Middleware,
  type Next,
  type Stage,
  type StagedMiddleware,
} from './middleware.js';
export type { PublishStrategy } from './publish.js';
export type { Issue, Json, Schema } from './schema.js';
export { createService, type Service } from './service.js';
