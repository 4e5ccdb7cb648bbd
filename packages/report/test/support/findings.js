export const subject = { scope: 'test', file: 'test/orders.test.ts', names: ['orders', 'ships'] };

export function frame(functionName, file, line, column, origin = 'project') {
  return { functionName, file, line, column, origin };
}

export function finding(fields = {}) {
  return {
    id: '3f9a1c',
    level: 'error',
    kind: 'heap',
    evidence: 'every-run',
    className: 'Order',
    count: 1,
    bytes: 40,
    stack: [frame('handleOrder', 'src/orders.ts', 12, 15)],
    fix: 'remove the entry',
    ...fields,
  };
}
