import { NONE } from '../snapshot/graph.ts';
import { EdgeType, NodeType } from '../snapshot/layout.ts';
import { isMapTable, mapKeyOf } from './collections.ts';
import type { Routes } from './routes.ts';
import { BLOCK_VARIABLE, ENTRY, KEY, SCOPE } from './steps.ts';

const IDENTIFIER = /^[\p{ID_Start}_$#][\p{ID_Continue}$]*$/u;
/** Paths go into ids and shared reports, so a key is shown only when it reads as a name and not as data. */
const WORD = /^[A-Za-z][A-Za-z_:.-]{0,29}$/;

export function spellProperty(name: string): string {
  const symbol = /^<symbol ?(.*)>$/s.exec(name);
  if (symbol) return `[Symbol(${symbol[1]})]`;
  const field = name.replace(/^[gs]et (?=\S+$)/, '');
  if (IDENTIFIER.test(field)) return `.${field}`;
  return WORD.test(field) ? `['${field}']` : '[…]';
}

/** Undoes the names that Vite's module runner gives to imports and default exports. */
function spellVariable(name: string): string {
  if (/^__vi(te_ssr)?_import_\d+__$/.test(name)) return '(import)';
  return /^__vi(te_ssr)?_export_default__$/.test(name) ? '(default export)' : name;
}

function spellEntry(routes: Routes, source: number, edge: number): string {
  const { graph } = routes.tree.model;
  if (graph.edgeType(edge) !== EdgeType.internal) return '[…]';
  if (!/^\d+$/.test(graph.edgeName(edge))) return '.get(…)';
  if (!isMapTable(graph, source)) return '[…]';
  const key = mapKeyOf(graph, source, edge);
  const isWord = key !== NONE && graph.type(key) === NodeType.string && WORD.test(graph.name(key));
  return isWord && graph.id(key) <= routes.tree.oldUpTo ? `.get('${graph.name(key)}')` : '.get(…)';
}

/** An edge as it would be written in code, or empty for one that code does not show. */
export function spell(routes: Routes, source: number, edge: number): string {
  const step = routes.step(source, edge);
  if (step === ENTRY) return spellEntry(routes, source, edge);
  if (step === KEY) return '.keys()[…]';
  if (step.startsWith(BLOCK_VARIABLE)) return spellVariable(routes.tree.model.blocks.nameOf(source, edge));
  if (step === SCOPE) return '';
  return step.startsWith('.') ? spellProperty(step.slice(1)) : spellVariable(step);
}
