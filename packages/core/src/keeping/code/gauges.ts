import type { AnyNode } from 'acorn';
import { holdsAny, lastName, nameOf, receiverOf, unwrapped, valuesOf } from './names.ts';
import { contains, isFunction, type NodeOf, type Syntax } from './syntax.ts';

/** Two numbers in the code whose meeting may limit a holder. Their values are read while a test runs. */
export interface Gauge {
  /** Where in the script both can be evaluated. */
  offset: number;
  /** An expression without side effects. Nothing stands for the holder's size. */
  left: string | undefined;
  right: string;
  /** It is plainly about how much the holder has, so it suggests a limit even before a run has shown it closing in. */
  isOfSize: boolean;
}

/** The names that the holder goes by, and the calls by which an entry is being added in one script. */
interface Adding {
  names: string[];
  calls: AnyNode[];
}

const COMPARES = /^([<>]=?|[!=]==?)$/;
const CLOCK_CALL = /\bDate\b|\bperformance\.now\b|\bprocess\.(hrtime|uptime)\b/;
/** Values. A range wider than a holder could be padded to is there to make ids that never repeat. */
const WIDEST_RANGE = 1_000_000;
/** The nearest come first. Each costs a breakpoint. */
const MOST_CONDITIONS = 60;

/** The expression, written so that evaluating it changes nothing. Nothing if that cannot be done. */
export function harmlessText(syntax: Syntax, wrapped: AnyNode): string | undefined {
  const node = unwrapped(wrapped);
  const text = syntax.textOf(node);
  if (node.type === 'UpdateExpression') return harmlessText(syntax, node.argument);
  if (node.type === 'AssignmentExpression') return harmlessText(syntax, node.left);
  if (node.type === 'LogicalExpression') return harmlessText(syntax, node.left);
  if (node.type === 'CallExpression' && /^(push|unshift)$/.test(lastName(node.callee) ?? '')) {
    const list = harmlessText(syntax, receiverOf(node.callee) ?? node.callee);
    return list && `${list}.length`;
  }
  const onlyReads = syntax
    .all('CallExpression', node)
    .every(({ callee }) => /^(size|length|count|keys|get|min|max|floor|ceil)$/.test(lastName(callee) ?? ''));
  const writes = [
    'UpdateExpression',
    'AssignmentExpression',
    'AwaitExpression',
    'YieldExpression',
    'NewExpression',
  ] as const;
  return onlyReads && writes.every((type) => syntax.all(type, node).length === 0) ? text : undefined;
}

/** Time is tried by moving the clocks, so it is no limit here. */
export function readsClock(syntax: Syntax, operand: AnyNode): boolean {
  if (readsSize(syntax, operand)) return false;
  const values = syntax.all('Identifier', operand).flatMap((use) => valuesOf(syntax, use));
  return [operand, ...values].some((node) => CLOCK_CALL.test(syntax.textOf(node)));
}

/** `length` and `size` are the language's own words for it. */
export function readsSize(syntax: Syntax, operand: AnyNode): boolean {
  const isSize = (node: AnyNode): boolean => /\.(length|size)\b|\.(push|unshift)\(/.test(syntax.textOf(node));
  return [operand, ...valuesOf(syntax, operand)].some(isSize);
}

/** The index of a loop, or the result of a search, which is compared with 0 or -1 or a length. */
export function comparesAPosition(syntax: Syntax, comparison: NodeOf<'BinaryExpression'>): boolean {
  const { left, right } = comparison;
  const isDifference = [left, ...valuesOf(syntax, left)].some(({ type }) => type === 'BinaryExpression');
  const isEdge = (node: AnyNode): boolean => /^(0|-1)$/.test(syntax.textOf(node));
  return syntax.parentOf(comparison)?.type === 'ForStatement' || isEdge(left) || (isEdge(right) && !isDifference);
}

/** The variables and fields that are counted up or down in a part of the script. */
export function countersIn(syntax: Syntax, within: AnyNode): string[] {
  const added = syntax.all('AssignmentExpression', within).filter(({ operator }) => operator === '+=');
  const counted = syntax.all('UpdateExpression', within).map(({ argument }) => argument);
  return [...counted, ...added.map(({ left }) => left)].map((counter) => syntax.textOf(counter));
}

/** Whether one side is the holder's size, or a counter that goes up where an entry is added. */
function comparesSize(syntax: Syntax, comparison: NodeOf<'BinaryExpression'>, { names, calls }: Adding): boolean {
  const counters = calls.flatMap((call) => countersIn(syntax, syntax.functionAround(call) ?? call));
  const namesHolder = (node: AnyNode): boolean =>
    (syntax.textOf(node).match(/#?[\w$]+/g) ?? []).some((word) => names.includes(word) || word === 'this');
  const isSize = (side: AnyNode): boolean =>
    counters.includes(harmlessText(syntax, side) ?? '') ||
    (readsSize(syntax, side) && [side, ...valuesOf(syntax, side)].some(namesHolder));
  return !comparesAPosition(syntax, comparison) && [comparison.left, comparison.right].some(isSize);
}

function leavesEarly(syntax: Syntax, branch: AnyNode): boolean {
  const exits = [...syntax.all('ReturnStatement', branch), ...syntax.all('BreakStatement', branch)];
  return exits.some((exit) => syntax.functionAround(exit) === syntax.functionAround(branch));
}

/** The conditions that decide whether one of the `steps` is taken. */
export function conditionsOf(syntax: Syntax, steps: AnyNode[]): AnyNode[] {
  const conditions = new Set<AnyNode>();
  for (const step of steps) {
    const ancestors = syntax.ancestorsOf(step);
    const around = ancestors.find(isFunction);
    for (const above of around ? ancestors.slice(0, ancestors.indexOf(around)) : []) {
      const test = above.type === 'LogicalExpression' ? above.left : 'test' in above ? above.test : undefined;
      if (test && !contains(test, step)) conditions.add(test);
    }
    for (const { test, consequent, end } of around ? syntax.all('IfStatement', around) : []) {
      if (end <= step.start && leavesEarly(syntax, consequent)) conditions.add(test);
    }
  }
  return [...conditions];
}

/** A condition can stand in a variable, or in a function such as `isFull()`. */
export function partsOf(syntax: Syntax, condition: AnyNode): AnyNode[] {
  const variables = syntax.all('Identifier', condition).flatMap((use) => valuesOf(syntax, use));
  const names = new Set(
    [
      ...syntax.all('CallExpression', condition).map(({ callee }) => callee),
      ...syntax.all('MemberExpression', condition),
    ].map(lastName),
  );
  names.delete(undefined);
  const isPredicate = (body: AnyNode): boolean =>
    body.type !== 'BlockStatement' || (body.body.at(-1)?.type === 'ReturnStatement' && body.body.length <= 2);
  return [
    condition,
    ...variables,
    ...syntax.functions().filter((one) => names.has(nameOf(syntax, one)) && isPredicate(one.body)),
  ];
}

function comparisonsIn(syntax: Syntax, part: AnyNode, adding: Adding): Gauge[] {
  return syntax.all('BinaryExpression', part).flatMap((node) => {
    if (!COMPARES.test(node.operator) || readsClock(syntax, node.left) || readsClock(syntax, node.right)) return [];
    const [left, right] = [harmlessText(syntax, node.left), harmlessText(syntax, node.right)];
    const isOfSize = comparesSize(syntax, node, adding);
    return left && right ? { offset: syntax.stopBefore(node), left, right, isOfSize } : [];
  });
}

/** The numbers in `slice(-LIMIT)`, `splice(0, length - LIMIT)`, `Math.min(length, LIMIT)` and `index % LIMIT`. */
function amountsIn(syntax: Syntax, step: AnyNode): Gauge[] {
  const isTrim =
    step.type === 'AssignmentExpression'
      ? lastName(step.left) !== undefined
      : 'callee' in step && lastName(step.callee) === 'splice';
  const trims = isTrim
    ? syntax.all('CallExpression', step).filter(({ callee }) => /^(slice|splice|min)$/.test(lastName(callee) ?? ''))
    : [];
  const leaves = (node: AnyNode): AnyNode[] => {
    if (node.type === 'UnaryExpression') return leaves(node.argument);
    if (node.type === 'BinaryExpression') return [node.left, node.right].flatMap(leaves);
    return node.type === 'CallExpression' ? node.arguments.flatMap(leaves) : [node];
  };
  const amounts = [...trims.flatMap((call) => call.arguments.flatMap(leaves)), ...wrapsOfIndex(syntax, step)];
  // `splice(index, 1)` takes out one entry, and `splice(0)` all of them, whatever the size.
  const isOfSize = !/\.splice\((.*, ?1|0(, ?[\w$.#]+\.length)?)\)$/s.test(syntax.textOf(step));
  return amounts.flatMap((amount) => {
    const right = harmlessText(syntax, amount);
    return right && !readsClock(syntax, amount)
      ? { offset: syntax.stopBefore(amount), left: undefined, right, isOfSize }
      : [];
  });
}

/** In a ring buffer, the index of the store is somewhere taken modulo the limit. */
function wrapsOfIndex(syntax: Syntax, step: AnyNode): AnyNode[] {
  if (step.type !== 'AssignmentExpression' || step.left.type !== 'MemberExpression' || !step.left.computed) return [];
  const { property } = step.left;
  const index = harmlessText(syntax, property);
  const updates = syntax
    .all('AssignmentExpression', syntax.functionAround(step))
    .filter(({ left }) => syntax.textOf(left) === index);
  return [property, ...valuesOf(syntax, property), ...updates].flatMap((node) =>
    syntax.all('BinaryExpression', node).flatMap(({ operator, right }) => (operator === '%' ? right : [])),
  );
}

/** The gauges that decide whether a store, a removal or a call that leads to one takes place. */
export function gaugesOf(syntax: Syntax, steps: AnyNode[], adding: Adding): Gauge[] {
  const parts = conditionsOf(syntax, steps)
    .slice(0, MOST_CONDITIONS)
    .flatMap((condition) => partsOf(syntax, condition));
  const gauges = [
    ...parts.flatMap((part) => comparisonsIn(syntax, part, adding)),
    ...steps.flatMap((step) => amountsIn(syntax, step)),
  ];
  return [...new Map(gauges.map((gauge) => [JSON.stringify(gauge), gauge])).values()];
}

/**
 * The widest range that a function on the way draws a number from, by `%` or at random, so that keys or clean-ups come
 * round again. Infinity where the code does not spell it out, and 0 where there is none.
 */
export function rangeDrawnFrom(syntax: Syntax, steps: AnyNode[]): number {
  const ranges = syntax.all('BinaryExpression').flatMap((node) => {
    const isRandom = syntax.textOf(node.left) === 'Math.random()' && /^[*<]$/.test(node.operator);
    if (!(node.operator === '%' || isRandom) || !holdsAny(syntax.functionAround(node), steps)) return [];
    if (node.right.type !== 'Literal') return Number.POSITIVE_INFINITY;
    const size = Number(node.right.value);
    // Random draws take several times as many runs to meet every value.
    return size > WIDEST_RANGE ? [] : (size < 1 ? 1 / size : size) * (isRandom ? 5 : 1);
  });
  return Math.max(0, ...ranges);
}
