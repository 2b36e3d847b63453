import { generateText, stepCountIs } from 'ai';
import { createMediator } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { viaHttp } from 'tool-mediator/http';
import { importOpenApi } from 'tool-mediator/openapi';
import { toolSchema } from 'tool-mediator/schema';
import { scriptedModel } from 'tool-mediator/testing';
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

export const accepts = (schema, value) => schema.safeParse(value).success;
export const object = (properties, required?) => ({ type: 'object', properties, required });
export const query = (name, schema, more = {}) => ({ name, in: 'query', schema, ...more });
export const fieldsOf = (contract) => Object.keys(toolSchema(contract).properties);

/** Lets a model call a contract against a mock. Answers the request that arrived, if any, and what the model read. */
export async function callAsModel(contract, input, answer?) {
  const { baseUrl, requests } = await mockApi(answer);
  const mediator = createMediator().handle(contract, viaHttp({ baseUrl }));
  const tools = toTools(mediator, { approve: () => true, onWarning() {} });
  const model = scriptedModel([{ tool: Object.keys(tools)[0], input }, 'Done.']);
  await generateText({ model, tools, prompt: 'Go.', stopWhen: stepCountIs(2) });
  return { ...requests[0], told: model.results[0].value };
}
