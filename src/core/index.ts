export type { Answer } from './contracts/answer.js';
export type {
  AiOrigin,
  Caller,
  CallOptions,
  Context,
  NestedCallOptions,
  Origin,
  PublishStrategy,
} from './contracts/context.js';
export type {
  Contract,
  HandledContract,
  Handler,
  InputOf,
  ModelFile,
  OutputOf,
  ToolOptions,
  UnlessKnown,
} from './contracts/contract.js';
export { defineCommand, defineEvent, defineRequest, defineStream } from './contracts/define.js';
export { type ErrorCode, type ErrorDetails, MediatorError } from './contracts/errors.js';
export type { HttpOptions } from './contracts/http-options.js';
export { defineKey, type Key, modelNoteKey, type Repair, repairsKey } from './contracts/keys.js';
export {
  defineMiddleware,
  type Middleware,
  type Next,
  type Stage,
  type StagedMiddleware,
} from './contracts/middleware.js';
export type { Issue, Json, Schema } from './contracts/schema.js';
export { createMediator } from './create-mediator.js';
export type { Group, HandleOptions, ListenOptions, Mediator, Unsubscribe } from './mediator.js';
export type { MediatorOptions } from './pipeline/options.js';
export { createService, type Service } from './service.js';
