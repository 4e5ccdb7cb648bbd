import { closeSync, openSync, rmSync, writeSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Project } from '../../../test/support/project.js';
import { EdgeType, NONE, NodeType, readSnapshotFile, SnapshotFormatError } from '../src/index.ts';
import { anyChunkSize, anyLayout, anyNodes, fuzz, properties } from './support/fuzz.js';
import { heapProject, resultOf } from './support/heap-project.js';
import { isIndexed, parse, SyntheticHeap, snapshotText } from './support/synthetic-heap.js';

const SEEDED = { seed: 20, numRuns: 150 };

const nameIn = (types, code) => Object.keys(types).find((name) => types[name] === code);

function nodesOf(graph) {
  return Array.from({ length: graph.nodeCount }, (_, node) => {
    const edges = [];
    for (let edge = graph.firstEdge(node); edge < graph.endEdge(node); edge++) {
      const type = nameIn(EdgeType, graph.edgeType(edge));
      edges.push({
        type,
        name: isIndexed(type) ? graph.edgeNameIndex(edge) : graph.edgeName(edge),
        to: graph.target(edge),
      });
    }
    const { line, column } = graph.position(node);
    const location =
      graph.scriptId(node) === NONE
        ? undefined
        : { script_id: graph.scriptId(node), line: line - 1, column: column - 1 };
    const type = nameIn(NodeType, graph.type(node));
    return { type, name: graph.name(node), id: graph.id(node), size: graph.selfSize(node), edges, location };
  });
}

function smallSnapshot() {
  const heap = new SyntheticHeap();
  heap.variable('/app/store.js', 'items', heap.object('Array'));
  return snapshotText(heap.nodes);
}

test('reads back any graph, in any layout, however it is spaced and split', () => {
  const indent = fc.constantFrom(undefined, 1);
  fc.assert(
    fc.property(anyNodes, anyLayout, indent, anyChunkSize, (nodes, layout, spaces, chunkBytes) => {
      expect(nodesOf(parse(snapshotText(nodes, layout, spaces), chunkBytes))).toEqual(nodes);
    }),
    SEEDED,
  );
});

test.each(Object.keys(properties))('%s', (name) => {
  expect(() => fuzz(name, { seed: SEEDED.seed, runs: 100 })).not.toThrow();
});

test('calls every proper beginning of a snapshot truncated', () => {
  const text = smallSnapshot();
  for (let length = 1; length < text.length; length++) expect(() => parse(text.slice(0, length))).toThrow(/truncated/);
});

test('keeps a size past 32 bits at the largest it can hold', () => {
  const heap = new SyntheticHeap();
  const buffer = heap.add('native', 'system / JSArrayBufferData', 2 ** 40);
  expect(heap.graph().selfSize(buffer)).toBe(2 ** 32 - 1);
});

test.each([-120, 2 ** 32 - 120])('reads the negative column %d, which a runner gives its wrapper', (column) => {
  const heap = new SyntheticHeap();
  const wrapper = heap.add('closure', '');
  heap.nodes[wrapper].location = { script_id: 7, line: 2, column };
  expect(heap.graph().position(wrapper)).toEqual({ line: 3, column: 1 });
});

describe('readSnapshotFile', () => {
  const edited = (edit) => {
    const snapshot = JSON.parse(smallSnapshot());
    edit(snapshot);
    return JSON.stringify(snapshot);
  };

  test.each([
    ['an empty file', '', 'it is empty'],
    ['other JSON', '{"name":"project"}', 'does not begin with a "snapshot" header'],
    ['a CPU profile', '{"nodes":[{"id":1}],"samples":[]}', 'does not begin with a "snapshot" header'],
    ['a gzip file', Buffer.from([0x1f, 0x8b, 8, 0]), 'does not begin with a "snapshot" header'],
    ['a header without fields', '{"snapshot":{"meta":{}}}', 'no usable "node_fields"'],
    ['two snapshots in one', smallSnapshot().repeat(2), 'damaged after "strings"'],
    ['a count that cannot fit', edited((file) => Object.assign(file.snapshot, { node_count: 2e9 })), 'cannot hold'],
    ['a missing edge', edited((file) => file.edges.splice(0, 3)), 'edges, but its header says'],
    ['an edge to nowhere', edited((file) => file.edges.fill(700, 2, 3)), 'a node that it lacks'],
    ['a missing string', edited((file) => file.strings.pop()), 'a string that it lacks'],
    ['a fraction', edited((file) => file.nodes.fill(0.5, 3, 4)), 'not a whole number'],
  ])('names the file and the fault for %s', (_, content, message) => {
    const path = new Project({ 'bad.heapsnapshot': content }).path('bad.heapsnapshot');
    expect(() => readSnapshotFile(path)).toThrow(SnapshotFormatError);
    expect(() => readSnapshotFile(path)).toThrow(path);
    expect(() => readSnapshotFile(path)).toThrow(message);
  });

  test("reads a file longer than JavaScript's longest string", async () => {
    const project = await heapProject([]);
    const path = project.path('large.heapsnapshot');
    onTestFinished(() => rmSync(path));
    const text = smallSnapshot();
    const inEdges = text.indexOf('"edges":[') + '"edges":['.length;
    const file = openSync(path, 'w');
    const spaces = Buffer.alloc(1 << 20, '\n');
    writeSync(file, text.slice(0, inEdges));
    for (let megabytes = 0; megabytes < 520; megabytes++) writeSync(file, spaces);
    writeSync(file, text.slice(inEdges));
    closeSync(file);
    // In a child, because the runner's import getters slow the parser's inner loop fifty times.
    const script = `const heap = require('./checker/heap.cjs');
      const path = heap.pathTo(heap.readSnapshotFile('large.heapsnapshot'), 3);
      require('node:fs').writeFileSync('result.json', JSON.stringify(path));`;
    expect(await resultOf(project, ['-e', script])).toEqual({
      root: '/app/store.js',
      links: [{ name: 'items', type: 'Array' }],
    });
  });
});
