/** Timers that are due this soon are waited for, and fire by themselves. */
export const SHORT_TIMER_MS = 100;
