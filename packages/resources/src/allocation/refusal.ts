const { errno } = process.getBuiltinModule('node:os').constants;

/** libuv's number for EMFILE. */
export const UV_EMFILE = process.platform === 'win32' ? -4066 : -errno.EMFILE;

/** The error Node gives when the process has no descriptors left. */
export function tooManyFiles(syscall: string, path?: string): Error {
  const error = new Error(`EMFILE: too many open files, ${syscall}${path === undefined ? '' : ` '${path}'`}`);
  return Object.assign(error, { errno: UV_EMFILE, code: 'EMFILE', syscall }, path === undefined ? {} : { path });
}

/** Timers and listeners need only memory, so they fail as any allocation of memory does. */
export function outOfMemory(what: string): Error {
  return Object.assign(new RangeError(`Failed to allocate ${what}`), { code: 'ERR_MEMORY_ALLOCATION_FAILED' });
}
