export type { PendingCall } from '../tools/options.js';
export { alwaysApproved } from '../tools/session/always-approved.js';
export type { FunctionCallOptions, FunctionResult } from './function-runner.js';
export {
  type ToFunctionsOptions,
  type ToolFunction,
  type ToolFunctions,
  toFunctions,
} from './to-functions.js';
