export type { HttpField, HttpLocation, HttpStyle } from '../core/contracts/http-options.js';
export { attachReply } from './client/file-types.js';
export {
  type HttpClientHandler,
  type HttpDecorator,
  type ViaHttpOptions,
  viaHttp,
} from './client/via-http.js';
export type { OutgoingRequest } from './client/write-request.js';
export { createHttpHandler, type HttpHandlerOptions } from './server/create-http-handler.js';
export type { Problem } from './wire/problem.js';
