import { format } from 'node:util';
import { plainText } from '@leaktight/model';
import { host, type TraceSettings } from '../host.ts';
import { now, RealDate } from '../originals.ts';
import { isMuted } from '../output/muting.ts';
import { asLine, writeOrMention } from '../output/notice.ts';
import { maskMessage } from '../secrets/mask-leak.ts';
import { checkTracerArguments } from './tracer-arguments.ts';

export interface TraceChannel {
  /** Whether a line printed now is written. Ask before building costly arguments. */
  readonly enabled: boolean;
  /** Formats like `util.format`, and writes one line after the name, process id, thread id and time. */
  print(format: unknown, ...args: unknown[]): void;
  /** The same with no prefix. */
  printBare(format: unknown, ...args: unknown[]): void;
}

export interface Tracer extends TraceChannel, Disposable {
  readonly name: string;
  /** A part of this component's trace, which the `categories` setting can leave out. */
  category(name: string): TraceChannel;
  dispose(): void;
}

/** A component's settings: those for `*`, then the code's own, then those configured under its name. */
class Component {
  isDisposed = false;
  #configured: object | undefined;
  #settings: TraceSettings = {};

  constructor(
    readonly name: string,
    readonly own: TraceSettings,
    readonly isCheckers: boolean,
  ) {}

  get settings(): TraceSettings {
    const configured = host.traceOptions();
    if (configured === this.#configured) return this.#settings;
    const [all, named] = [configured['*'], Object.hasOwn(configured, this.name) ? configured[this.name] : undefined];
    const asksFor = (settings?: TraceSettings) =>
      settings?.enabled ?? (settings?.file === undefined ? undefined : true);
    this.#configured = configured;
    this.#settings = {
      enabled: asksFor(named) ?? asksFor(this.own) ?? all?.enabled,
      file: named?.file ?? this.own.file ?? all?.file,
      categories: named?.categories ?? this.own.categories ?? all?.categories,
    };
    return this.#settings;
  }
}

class Channel implements TraceChannel {
  readonly #component: Component;
  readonly #category: string | undefined;

  constructor(component: Component, category?: string) {
    this.#component = component;
    this.#category = category;
  }

  get enabled(): boolean {
    if (this.#component.isDisposed) return false;
    const { enabled, categories } = this.#component.settings;
    if (!enabled || (isMuted() && !this.#component.isCheckers)) return false;
    return this.#category === undefined || categories === undefined || categories.includes(this.#category);
  }

  print(...args: unknown[]): void {
    if (this.enabled) this.#write(`${this.#prefix()} ${format(...args)}`);
  }

  printBare(...args: unknown[]): void {
    if (this.enabled) this.#write(format(...args));
  }

  #prefix(): string {
    const { name } = this.#component;
    const source = plainText(this.#category === undefined ? name : `${name}:${this.#category}`);
    const { threadId } = process.getBuiltinModule('node:worker_threads');
    return `[${source} ${process.pid}:${threadId} ${new RealDate(now()).toISOString()}]`;
  }

  #write(text: string): void {
    const { settings, isCheckers } = this.#component;
    writeOrMention(settings.file ?? 'stderr', asLine(isCheckers ? maskMessage(text) : text));
  }
}

class ComponentTracer extends Channel implements Tracer {
  readonly name: string;
  readonly #component: Component;

  constructor(component: Component) {
    super(component);
    this.name = component.name;
    this.#component = component;
  }

  category(name: string): TraceChannel {
    checkTracerArguments(name);
    return new Channel(this.#component, name);
  }

  dispose(): void {
    this.#component.isDisposed = true;
  }

  [Symbol.dispose](): void {
    this.dispose();
  }
}

/** Registers a component, which is off until `options`, the config file or `LEAKTIGHT_TRACE` turns it on. */
export function createTracer(name: string, options: TraceSettings = {}): Tracer {
  checkTracerArguments(name, options);
  const { enabled, file, categories } = options;
  return new ComponentTracer(new Component(name, { enabled, file, categories: categories && [...categories] }, false));
}

type CheckerComponent = 'replay' | 'heap' | 'resources';
const checkerTracers: { [name in CheckerComponent]?: Tracer } = {};

export function traceOf(name: CheckerComponent): Tracer {
  checkerTracers[name] ??= new ComponentTracer(new Component(name, {}, true));
  return checkerTracers[name];
}
