import nodeFs from 'node:fs';

// Saved at load: tests may share this realm, and fake or spy on any of these.

export const fs = {
  closeSync: nodeFs.closeSync,
  existsSync: nodeFs.existsSync,
  fstatSync: nodeFs.fstatSync,
  lstatSync: nodeFs.lstatSync,
  mkdirSync: nodeFs.mkdirSync,
  openSync: nodeFs.openSync,
  readdirSync: nodeFs.readdirSync,
  readFileSync: nodeFs.readFileSync,
  readSync: nodeFs.readSync,
  rmSync: nodeFs.rmSync,
  unlinkSync: nodeFs.unlinkSync,
  writeFileSync: nodeFs.writeFileSync,
  writeSync: nodeFs.writeSync,
};

export const kill = process.kill.bind(process);
export const RealDate = Date;
export const now: () => number = Date.now;

let neverNotified: Int32Array | undefined;

export function sleepSync(milliseconds: number): void {
  neverNotified ??= new Int32Array(new SharedArrayBuffer(4));
  Atomics.wait(neverNotified, 0, 0, milliseconds);
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}
