export { createTargets, type Targets } from '../schema/targets.js';
export type { PendingCall } from '../tools/options.js';
export type { ToToolsOptions } from './options.js';
export type { SearchOptions } from './search.js';
export { toToolArray, toToolSet, toTools } from './to-tools.js';
export type { NamedToolOf, ToolOf, ToolsOf } from './tool-types.js';
