import { ListOrders } from '../../../contracts/shop.js';
import { money } from '../lib/money.js';
import { mediator } from '../lib/shop.js';

/** The latest orders. The page calls the same handler as the model, through the same pipeline. */
export async function Orders() {
  const orders = [];
  for await (const order of mediator.stream(ListOrders, {})) orders.unshift(order);

  return (
    <section>
      <h2>Latest orders</h2>
      <table className="card">
        <tbody>
          {orders.slice(0, 3).map(({ id, customer, totalCents, status }) => (
            <tr key={id}>
              <th scope="row">#{id}</th>
              <td>{customer}</td>
              <td>{money(totalCents)}</td>
              <td>
                <span className={`badge ${status}`}>{status}</span>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
