import fc from 'fast-check';
import { expect, test } from 'vitest';
import { explainGrowth, growthSince } from '../../src/index.ts';
import { lineOf } from '../support/rounds.js';
import { SyntheticHeap } from '../support/synthetic-heap.js';

/** Each adds to the structure that `state` holds, once a call. */
const STRUCTURES = {
  'a list that grows at its head': (heap, state) => {
    const head = { type: 'property', name: 'head', to: heap.add('hidden', 'undefined') };
    heap.nodes[state].edges.push(head);
    return () => {
      const link = heap.object('Link');
      heap.link(link, 'property', 'next', head.to);
      head.to = link;
    };
  },
  'a list that grows at its tail': (heap, state) => {
    let last;
    return () => {
      last = heap.link(last ?? state, 'property', last ? 'next' : 'head', heap.object('Link'));
    };
  },
  'a list with two objects to a link': (heap, state) => {
    let last;
    return () => {
      const link = heap.link(last ?? state, 'property', last ? 'next' : 'head', heap.object('Link'));
      last = heap.link(link, 'property', 'rest', heap.object('Rest'));
    };
  },
  'an array': (heap, state) => {
    const rows = heap.link(state, 'property', 'rows', heap.object('Array'));
    return () => heap.link(heap.push(rows, heap.object('Row')), 'property', 'cell', heap.object('Cell'));
  },
};

test.each(Object.entries(STRUCTURES))('%s is explained alike, in whatever order its nodes come', (_, build) => {
  const heap = new SyntheticHeap();
  const add = build(heap, heap.variable('/app/state.js', 'state', heap.object('State')));
  const [early, late] = [heap.window(10, add), heap.window(10, add)];
  const whole = { after: early.after, upTo: late.upTo, runs: 20 };
  const explain = (graph) => [growthSince(graph, whole), ...explainGrowth(graph, [early], late)].flat().map(lineOf);

  const expected = explain(heap.graph());
  const grows = expect.stringMatching(/(\.next\S*…|state\.rows): \w+ \+1$/);
  expect(expected).toEqual([grows, grows]);
  const indexes = [...heap.nodes.keys()].slice(1);
  const orders = fc.shuffledSubarray(indexes, { minLength: indexes.length });
  fc.assert(
    fc.property(orders, (order) => void expect(explain(heap.graph(order))).toEqual(expected)),
    { seed: 1, numRuns: 100, endOnFailure: true },
  );
});
