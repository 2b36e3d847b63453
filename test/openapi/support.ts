import { createMediator } from 'tool-mediator';
import { viaHttp } from 'tool-mediator/http';
import { importOpenApi } from 'tool-mediator/openapi';
import { toolSchema } from 'tool-mediator/schema';
import { mockApi } from '../http/support.js';

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const jsonOf = (schema) => ({ description: 'JSON', content: { 'application/json': { schema } } });
export const text = { type: 'string' };

export function documentOf(paths, schemas = {}, components = {}) {
  return {
    openapi: '3.0.3',
    info: { title: 'Test', version: '1' },
    paths,
    components: { schemas, ...components },
  };
}

/** Imports a document that has one operation. `address` is written as in `get /a`. */
export async function importOne(address, operation, schemas?, options?) {
  const [method, path] = address.split(' ');
  const [contract] = await importOpenApi(documentOf({ [path]: { [method]: operation } }, schemas), options);
  return contract;
}

/** Calls a contract against a mock. Answers the request that arrived, and the result. */
export async function callMock(contract, input, answer?) {
  const { baseUrl, requests } = await mockApi(answer);
  const mediator = createMediator().handle(contract, viaHttp({ baseUrl }));
  const result = await mediator[contract.kind === 'command' ? 'send' : 'request'](contract, input);
  return { ...requests[0], result };
}

/** All that a user or a model can tell of a contract, as plain data. */
export function outline(contract) {
  const { input, output, ...rest } = contract;
  return {
    ...rest,
    input: toolSchema(contract),
    output: output && toolSchema({ ...contract, input: output }),
  };
}
