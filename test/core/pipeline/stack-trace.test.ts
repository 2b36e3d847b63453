import { createMediator } from 'tool-mediator';
import { expect, it } from 'vitest';
import { Double, failureOf, Outer } from '../support.js';

it('names the stages between a handler and the middleware around it', async () => {
  const audit = (_, next) => next();
  function findOrder() {
    throw new Error('boom');
  }
  const { stack } = await failureOf(createMediator().use(audit).handle(Outer, findOrder).request(Outer));
  expect(stack).toMatch(/findOrder.*callHandler.*next.*audit.*runMiddleware/s);
});

it('leads from invalid input to the code that sent it', async () => {
  const mediator = createMediator().handle(Double, (n) => n * 2);
  const checkout = () => mediator.request(Double, 'two');
  expect((await failureOf(checkout())).stack).toMatch(/validateInput.*runPipeline.*checkout/s);
});
