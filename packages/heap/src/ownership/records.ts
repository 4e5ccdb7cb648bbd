import { known, LIBRARIES } from '@leaktight/known';
import { type HeapGraph, NONE } from '../snapshot/graph.ts';
import { EdgeType, NodeType } from '../snapshot/layout.ts';
import { textOf } from '../snapshot/text.ts';
import type { Scripts } from './scripts.ts';

/**
 * A plain object does not show which script made it, so a runner's records are recognised by their
 * property names. Each list of names describes one type of record.
 */
const RUNNER_RECORDS = LIBRARIES.flatMap(({ heap }) => heap?.records ?? []);
const RECORD_LISTS = [...new Set(known(({ heap }) => heap?.lists))];
const MOCK_MARKS = known(({ heap }) => heap?.mockMark);
const MODULE_RECORD = ['filename', 'exports', 'children', 'loaded'];

const RECORDS = [MODULE_RECORD, ...RUNNER_RECORDS];
const FIELD_BITS = new Map([...new Set(RECORDS.flat())].map((name, index) => [name, 1 << index]));
const [MODULE_MASK, ...RUNNER_MASKS] = RECORDS.map((names) =>
  names.reduce((mask, name) => mask | (FIELD_BITS.get(name) as number), 0),
) as [number, ...number[]];
/** A record has at least this many edges: two fields, a prototype and a hidden class. */
const FEWEST_EDGES = 4;
const KNOWN = 1 << 30;

/**
 * An object with this many of the runner's functions is taken to be `vi`, `jest` or the like. A
 * user's object may well hold one or two of them.
 */
const RUNNER_METHODS = 6;

export type RecordType = 'runner' | 'module' | undefined;

export class Records {
  readonly #graph: HeapGraph;
  readonly #scripts: Scripts;
  readonly #bits: Int32Array;

  constructor(graph: HeapGraph, scripts: Scripts) {
    this.#graph = graph;
    this.#scripts = scripts;
    this.#bits = new Int32Array(graph.strings.length);
  }

  typeOf(node: number): RecordType {
    const graph = this.#graph;
    const end = graph.endEdge(node);
    if (graph.type(node) !== NodeType.object || end - graph.firstEdge(node) < FEWEST_EDGES) return undefined;
    let fields = 0;
    let runnerMethods = 0;
    let otherMethods = 0;
    for (let edge = graph.firstEdge(node); edge < end; edge++) {
      if (graph.edgeType(edge) !== EdgeType.property) continue;
      const name = graph.edgeNameIndex(edge);
      this.#bits[name] ||= KNOWN | (FIELD_BITS.get(graph.edgeName(edge)) ?? 0);
      fields |= this.#bits[name];
      if (graph.type(graph.target(edge)) !== NodeType.closure) continue;
      if (this.#isRunnerMethod(graph.target(edge), edge)) runnerMethods++;
      else otherMethods++;
    }
    if ((fields & MODULE_MASK) === MODULE_MASK) return 'module';
    if (fields > KNOWN && RUNNER_MASKS.some((mask) => (fields & mask) === mask)) return 'runner';
    return runnerMethods >= RUNNER_METHODS && runnerMethods > 3 * otherMethods ? 'runner' : undefined;
  }

  listsOf(record: number): number[] {
    return RECORD_LISTS.map((name) => this.#graph.property(record, name)).filter((list) => list !== NONE);
  }

  /** The file of a CommonJS `module`. */
  fileOf(module: number): string {
    const filename = this.#graph.property(module, 'filename');
    return filename === NONE ? '' : textOf(this.#graph, filename, 1024);
  }

  #isRunnerMethod(method: number, edge: number): boolean {
    if (this.#scripts.originOf(method) !== 'runner') return false;
    // Runners put accessors on the exports of the user's modules, and users keep mocks in their own objects.
    if (/^[gs]et /.test(this.#graph.edgeName(edge))) return false;
    return MOCK_MARKS.every((mark) => this.#graph.property(method, mark) === NONE);
  }
}
