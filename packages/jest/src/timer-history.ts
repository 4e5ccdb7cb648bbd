import type { JestEnvironment } from '@jest/environment';
import type { Config } from '@jest/types';
import type { Internals } from './internals.ts';

export type TimerMode =
  { kind: 'real' | 'legacy' } | { kind: 'modern'; config: Config.FakeTimersConfig | undefined; now: number };

/** Reads and restores whether timers are faked, so that a replay does not inherit the mode of the file's last test. */
export class TimerHistory {
  readonly #environment: JestEnvironment;
  readonly #internals: Internals;
  #config: Config.FakeTimersConfig | undefined;

  constructor(environment: JestEnvironment, internals: Internals) {
    this.#environment = environment;
    this.#internals = internals;
    const modern = environment.fakeTimersModern;
    if (!modern) return;
    const useFakeTimers = modern.useFakeTimers.bind(modern);
    modern.useFakeTimers = (config) => {
      this.#config = config;
      useFakeTimers(config);
    };
  }

  current(): TimerMode {
    const kind = this.#internals.timerKind();
    if (kind !== 'modern') return { kind };
    return { kind, config: this.#config, now: this.#environment.fakeTimersModern?.now() ?? 0 };
  }

  restore(mode: TimerMode): void {
    const { fakeTimers: legacy, fakeTimersModern: modern } = this.#environment;
    const kind = this.#internals.timerKind();
    if (kind !== mode.kind) {
      if (kind === 'modern') modern?.useRealTimers();
      if (kind === 'legacy') legacy?.useRealTimers();
      if (mode.kind === 'legacy') legacy?.useFakeTimers();
      if (mode.kind === 'modern') modern?.useFakeTimers(mode.config);
    }
    if (mode.kind === 'modern' && modern?.now() !== mode.now) modern?.setSystemTime(mode.now);
  }
}
