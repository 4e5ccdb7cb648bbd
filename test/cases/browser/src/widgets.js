// Each function sets something up as a widget would, and returns what undoes it. `fixed` decides whether that is complete.
import { Model } from './model.js';

const nothing = () => {};

export function preview(fixed) {
  const url = URL.createObjectURL(new Blob(['picture']));
  return fixed ? () => URL.revokeObjectURL(url) : nothing;
}

export function followScheme(fixed) {
  const query = matchMedia('(prefers-color-scheme: dark)');
  const onChange = () => {};
  query.addListener(onChange);
  return fixed ? () => query.removeListener(onChange) : nothing;
}

export function closeOnEscape(fixed) {
  const controller = new AbortController();
  document.addEventListener('keyup', () => {}, { signal: controller.signal });
  return fixed ? () => controller.abort() : nothing;
}

export const bus = new EventTarget();

export function awaitReady(fixed) {
  bus.addEventListener('ready', () => {}, { once: true });
  return fixed ? () => bus.dispatchEvent(new Event('ready')) : nothing;
}

const tooltips = {};
let tooltipsMade = 0;

export function tooltip(fixed) {
  const id = `tooltip-${tooltipsMade++}`;
  const element = document.body.appendChild(document.createElement('div'));
  tooltips[id] = element;
  return () => {
    element.remove();
    if (fixed) delete tooltips[id];
  };
}

export function fadeOut() {
  const end = performance.now() + 600;
  requestAnimationFrame(function step() {
    if (performance.now() < end) requestAnimationFrame(step);
  });
}

let ticker;

export function startSharedTicker() {
  ticker ??= setInterval(nothing, 1000);
  return ticker;
}

const recent = [];

export function remember() {
  recent.push(new Model());
  if (recent.length > 500) recent.shift();
}

const toasts = new Set();

export function showToast() {
  const toast = new Model();
  toasts.add(toast);
  setTimeout(() => toasts.delete(toast), 700);
}

const ring = [];
let written = 0;

export function logToRing() {
  ring[written++ % 40] = new Model();
}

export function compute(fixed) {
  const worker = new Worker('data:text/javascript,');
  return fixed ? () => worker.terminate() : nothing;
}

let sharedWorker;

export function computeOnSharedWorker() {
  sharedWorker ??= new Worker('data:text/javascript,');
  sharedWorker.postMessage('work');
}

export async function connect(fixed) {
  const socket = new WebSocket(`ws://${location.host}/world/socket`);
  await new Promise((resolve) => socket.addEventListener('open', resolve));
  return fixed ? () => socket.close() : nothing;
}
