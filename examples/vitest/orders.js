class Order {
  constructor(id, total) {
    this.id = id;
    this.total = total;
  }
}

const inFlight = new Set();

async function charge(order) {
  if (order.total > 100) throw new Error('card declined');
}

/** Leaks: a declined order is never taken out of `inFlight`. */
export async function placeOrder(id, total) {
  const order = new Order(id, total);
  inFlight.add(order);
  await charge(order);
  inFlight.delete(order);
}

export async function placeOrderFixed(id, total) {
  const order = new Order(id, total);
  inFlight.add(order);
  try {
    await charge(order);
  } finally {
    inFlight.delete(order);
  }
}
