import { expect, it } from 'vitest';
import { normalizePath } from '../../../../src/openapi/import/operation/normalize-path.js';
import { callMock, importOne } from '../../support.js';

it.each([
  ['/todos/:id', [], '/todos/{id}'],
  ['/todos/:id?', [], '/todos/{id}'],
  ['/todos/:id(\\d+)/notes/:noteId', [], '/todos/{id}/notes/{noteId}'],
  ['/users/:user-id', ['user-id'], '/users/{user-id}'],
  ['/users/:id-avatar', ['id'], '/users/{id}-avatar'],
  ['/files/:name.:type', ['name', 'type'], '/files/{name}.{type}'],
  ['/flights/:from-:to', [], '/flights/{from}-{to}'],
  ['/todos/{id:[0-9]{3}}/{kind:int}', [], '/todos/{id}/{kind}'],
  ['/a/{b?}/{*c}/{d+}/{+e}', ['b', 'c', 'd', 'e'], '/a/{b}/{c}/{d}/{e}'],
  ['/a/<int:b>/<c>/{{d}}/[e]', ['e'], '/a/{b}/{c}/{d}/{e}'],
  ['/todos{?page,size}', [], '/todos'],
  ['todos', [], '/todos'],
])('reads %s', (given, declared, expected) => {
  expect(normalizePath(given, declared)).toBe(expected);
});

it.each([
  ['/accounts:lookUp', []],
  ['/widgets/{id}:activate', ['id']],
  ['/a/{proxy+}', ['proxy+']],
  ['/a/{dc:id}', ['dc:id']],
  ['/search?type=order', []],
])('leaves %s as it is', (path, declared) => {
  expect(normalizePath(path, declared)).toBe(path);
});

it('gives the parameter its declared type, and the operation its usual name', async () => {
  const contract = await importOne('get /todos/:id', {
    parameters: [{ name: 'id', in: 'path', schema: { type: 'integer' } }],
  });
  expect([contract.name, (await callMock(contract, { id: 7 })).url]).toEqual(['getTodosById', '/todos/7']);
});
