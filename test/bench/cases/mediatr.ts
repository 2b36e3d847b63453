import { Mediator, NotificationData, notificationHandler, pipelineBehavior, RequestData } from 'mediatr-ts';
import { type Case, MIDDLEWARE_COUNT, type Order, orderSchema, price, pricing, publishing } from './work.js';

// mediatr-ts validates nothing, so the parse comes before it, where it costs least.
const schema = orderSchema();

class Price extends RequestData<unknown> {
  constructor(readonly order: Order) {
    super();
  }
}

class Placed extends NotificationData {
  constructor(readonly order: Order) {
    super();
  }
}

export function request(): Case {
  for (let n = 0; n < MIDDLEWARE_COUNT; n++) {
    pipelineBehavior()(
      class {
        async handle(_request: unknown, next: () => unknown) {
          return await next();
        }
      },
    );
  }
  const mediator = new Mediator();
  mediator.registerHandler(
    Price,
    class {
      handle({ order }: Price) {
        return price(order);
      }
    },
  );
  return pricing((order) => mediator.send(new Price(schema.parse(order))));
}

export function publish(listenerCount: number): Case {
  return publishing(listenerCount, (listeners) => {
    for (const listener of listeners) {
      notificationHandler(Placed)(
        class {
          handle({ order }: Placed) {
            return listener(order);
          }
        },
      );
    }
    const mediator = new Mediator();
    return (order) => mediator.publish(new Placed(schema.parse(order)));
  });
}
