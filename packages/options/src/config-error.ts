/** Options, or a file that the user keeps, cannot be used. The message names the place and the cause. */
export class ConfigError extends Error {
  override readonly name: string = 'ConfigError';
}
