export type { HttpField, HttpLocation, HttpStyle } from '../core/contracts/http-options.js';
export { createHttpHandler, type HttpHandlerOptions } from './create-http-handler.js';
export type { Problem } from './problem.js';
export { type HttpClientHandler, type HttpDecorator, type ViaHttpOptions, viaHttp } from './via-http.js';
export type { OutgoingRequest } from './write-request.js';
