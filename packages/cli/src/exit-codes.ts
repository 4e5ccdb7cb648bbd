export const EXIT = {
  done: 0,
  leaks: 1,
  /** Bad usage, input that cannot be read, or a fault in the command itself. */
  failed: 2,
  incomplete: 3,
} as const;
