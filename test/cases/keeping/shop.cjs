const subscribers = new Set();
exports.subscribe = function subscribe(subscriber) {
  subscribers.add(subscriber);
  return () => subscribers.delete(subscriber);
};

const carts = [];
exports.Cart = class Cart {
  constructor() {
    carts.push(this);
  }
  destroy() {
    carts.splice(carts.indexOf(this), 1);
  }
};

const receipts = {};
let lastReceipt = 0;
exports.print = () => {
  receipts[`r${++lastReceipt}`] = { lines: [] };
};

const visits = [];
let calls = 0;
exports.visit = () => {
  if (++calls % 4 !== 0) visits.push({ calls });
};

exports.pay = async (amount, repository) => {
  await repository.save({ amount });
};

const retries = [];
let isLegacy = false;
exports.send = (legacy) => {
  if (isLegacy && legacy === undefined) retries.push({});
  isLegacy ||= legacy === true;
};

const inFlight = new Set();
exports.checkOut = function checkOut(order) {
  inFlight.add(order);
  if (order.total < 0) throw new RangeError('negative total');
  inFlight.delete(order);
};

exports.announce = () => {
  for (const subscriber of subscribers) subscriber();
};
exports.openInbox = () => {
  let unread;
  exports.subscribe(() => {
    unread = { unread };
  });
};
