import type { EnvironmentContext, JestEnvironment, JestEnvironmentConfig } from '@jest/environment';
import type { Circus } from '@jest/types';
import type { JestAdapter } from '@leaktight/jest';
import { loadRuntime } from './load-runtime.ts';

export type EnvironmentClass = new (config: JestEnvironmentConfig, context: EnvironmentContext) => JestEnvironment;

type Handler = (event: Circus.Event, state: Circus.State) => void | Promise<void>;

/** Marks a class or an environment that checks already, whichever entry point made it. */
const CHECKED = Symbol.for('leaktight.checkedEnvironment');

type JestFile = ConstructorParameters<typeof JestAdapter>[0];

function jestVersion({ testRunner }: JestFile['projectConfig']): string | undefined {
  try {
    return process.getBuiltinModule('node:module').createRequire(testRunner)('jest-circus/package.json').version;
  } catch {
    // The adapter has its own message for another test runner.
    return undefined;
  }
}

function adapterFor(file: JestFile): JestAdapter {
  const { JestAdapter, noteVersions, setWatching } = loadRuntime();
  setWatching(Boolean(file.globalConfig.watch || file.globalConfig.watchAll));
  Object.defineProperty(file.environment, CHECKED, { value: true });
  noteVersions({ Jest: jestVersion(file.projectConfig) }, file.environment.global);
  return new JestAdapter(file);
}

/** As `withLeakCheck`, for an environment that Jest has already made. One that checks already is left as it is. */
export function addLeakCheck(file: JestFile): void {
  const { environment } = file;
  if (CHECKED in environment) return;
  const adapter = adapterFor(file);
  const { setup, teardown } = environment;
  const wrappedHandler = environment.handleTestEvent?.bind(environment) as Handler | undefined;
  environment.setup = async () => {
    await setup.call(environment);
    adapter.environmentReady();
  };
  environment.handleTestEvent = ((event, state) =>
    adapter.handle(event, state, wrappedHandler)) satisfies Handler as never;
  environment.teardown = async () => {
    adapter.close();
    await teardown.call(environment);
  };
}

/** Returns a subclass of any Jest environment that fails the tests that leak. */
export function withLeakCheck<Environment extends EnvironmentClass>(Base: Environment): Environment {
  if (typeof Base !== 'function' || !Base.prototype) {
    throw new TypeError(
      `withLeakCheck needs a Jest environment class, and got a value of type ${typeof Base}. ` +
        "A package's class is usually its `default` or `TestEnvironment` export.",
    );
  }
  if (CHECKED in Base) return Base;

  class LeakCheckedEnvironment extends (Base as EnvironmentClass) {
    static readonly [CHECKED] = true;
    readonly #adapter: JestAdapter;
    readonly #wrappedHandler: Handler | undefined;

    // The checker loads here, not with this module: Jest runs its transforms on whatever an environment imports.
    constructor(config: JestEnvironmentConfig, context: EnvironmentContext) {
      super(config, context);
      // A handler written as a class field would hide the method below.
      const field = Object.getOwnPropertyDescriptor(this, 'handleTestEvent');
      Reflect.deleteProperty(this, 'handleTestEvent');
      this.#wrappedHandler = (field?.value ?? Base.prototype.handleTestEvent)?.bind(this);
      this.#adapter = adapterFor({
        ...config,
        environment: this,
        path: context.testPath,
        console: context.console,
        fieldHandler: field?.value,
      });
    }

    override async setup(): Promise<void> {
      await super.setup();
      this.#adapter.environmentReady();
    }

    // @ts-expect-error Jest declares a property, and a subclass can only call `super` on a method.
    override handleTestEvent(event: Circus.Event, state: Circus.State): void | Promise<void> {
      return this.#adapter.handle(event, state, this.#wrappedHandler);
    }

    override async teardown(): Promise<void> {
      this.#adapter.close();
      await super.teardown();
    }
  }
  return LeakCheckedEnvironment as unknown as Environment;
}

/** The checked form of an environment package. Which copy is the project's is known only once Jest passes its config. */
export function checkedEnvironment(packageName: string): typeof JestEnvironment {
  function TestEnvironment(config: JestEnvironmentConfig, context: EnvironmentContext): JestEnvironment {
    const Base = loadRuntime().loadBaseEnvironment(packageName, config.projectConfig) as EnvironmentClass;
    const Checked = subclasses.get(Base) ?? withLeakCheck(Base);
    subclasses.set(Base, Checked);
    Object.setPrototypeOf(TestEnvironment.prototype, Checked.prototype);
    return Reflect.construct(Checked, [config, context], new.target);
  }
  const subclasses = new WeakMap<EnvironmentClass, EnvironmentClass>();
  return Object.assign(TestEnvironment, { [CHECKED]: true }) as never;
}
