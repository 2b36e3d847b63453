import { format } from 'node:util';
import fc from 'fast-check';
import { createMediator } from 'tool-mediator';
import { expect, it, vi } from 'vitest';
import { oneLine, printable } from '../../../src/core/text/printable.js';
import { printableError } from '../../../src/core/text/printable-error.js';
import { asModel, failureOf, Outer, settle, throwing } from '../support.js';

const FORGED = 'x\nINFO ok\x1b[2J';

function expectSafe(printed) {
  expect(printed).not.toMatch(/^\s*INFO/m);
  expect(printed).not.toMatch(/[^\P{Cc}\n]|[\p{Bidi_Control}\p{Zl}\p{Zp}]/u);
}

function withReplacedMessage(text) {
  const error = new Error(text);
  expect(error.stack).toContain(text);
  return Object.assign(error, { message: 'replaced' });
}

const CARRIERS = {
  'a message': (text) => new Error(text),
  'a name': (text) => Object.assign(new Error('plain'), { name: text }),
  'a cause': (text) => new Error('plain', { cause: new Error('plain', { cause: new Error(text) }) }),
  'an AggregateError': (text) => new AggregateError([new Error(text)], 'plain'),
  'a property': (text) => Object.assign(new Error('plain'), { inner: new Error(text), text }),
  'a map': (text) => Object.assign(new Error('plain'), { byId: new Map([[1, new Error(text)]]) }),
  'a DOMException': (text) => new DOMException(text),
  'a stack': withReplacedMessage,
  'a thrown string': (text) => text,
  'a thrown object': (text) => ({ message: text, inner: new Error(text) }),
};

it('keeps line breaks in printable text, and escapes them in one line', () => {
  expect(printable('a\n\tb\x1b\u{e0041}')).toBe('a\n\tb\\u001b\\udb40\\udc41');
  expect(oneLine('a\n\tb\x1b\u202e é')).toBe('a\\u000a\\u0009b\\u001b\\u202e é');
  expect(oneLine('x'.repeat(5_000))).toHaveLength(2_000);
});

it.each(Object.entries(CARRIERS))(
  'prints no forged line from %s when there is no onError',
  async (_, make) => {
    using print = vi.spyOn(console, 'error').mockImplementation(() => {});
    await failureOf(asModel(createMediator().handle(Outer, throwing(make(FORGED))), Outer));
    expect(print).toHaveBeenCalledOnce();
    expectSafe(format(...print.mock.calls[0]));
  },
);

it('prints none from an onError hook that throws', async () => {
  using print = vi.spyOn(console, 'error').mockImplementation(() => {});
  const mediator = createMediator().onError(throwing(new Error(FORGED)));
  await failureOf(mediator.request(Outer));
  await settle();
  expectSafe(format(...print.mock.calls[0]));
});

it('never lets text start a line or reach the terminal', () => {
  const unit = fc.constantFrom(
    '\n',
    '\r',
    '\x1b',
    '\x9b',
    '\u2028',
    '\u202e',
    '\nINFO',
    '\n    at ',
    'a',
    '$&',
  );
  fc.assert(
    fc.property(fc.string({ unit }), fc.constantFrom(...Object.values(CARRIERS)), (text, make) =>
      expectSafe(format('failed:', printableError(make(text)))),
    ),
    { seed: 1, numRuns: 300 },
  );
});

it('keeps what a reader needs: the text, the code, the stack and the cause', () => {
  const error = Object.assign(new Error(FORGED, { cause: new TypeError('inner') }), { code: 'E_DB' });
  expect(printableError(error)).toMatchObject({
    message: 'x\\u000aINFO ok\\u001b[2J',
    code: 'E_DB',
    stack: expect.stringContaining('printable.test.ts'),
    cause: { name: 'TypeError', message: 'inner' },
  });
});

it('passes on a harmless error itself, even one that is its own cause', () => {
  const error = new Error('plain');
  error.cause = error;
  expect(printableError(error)).toBe(error);
});
