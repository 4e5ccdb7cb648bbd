import { fs } from '../originals.ts';
import { describeProcess } from './processes.ts';

export interface Terminal {
  input: number;
  output: number;
  close(): void;
}

function isCi(): boolean {
  return !['', '0', 'false'].includes(process.env.CI?.toLowerCase() ?? '');
}

/**
 * The controlling terminal, which a worker has although its streams are pipes. There is none in CI, nor for a
 * background job, which the system would stop for reading it.
 */
export function openTerminal(): Terminal | undefined {
  if (isCi()) return undefined;
  const [inputName, outputName] =
    process.platform === 'win32' ? ['\\\\.\\CONIN$', '\\\\.\\CONOUT$'] : ['/dev/tty', '/dev/tty'];
  const opened: number[] = [];
  const close = () => {
    for (const descriptor of opened.splice(0)) fs.closeSync(descriptor);
  };
  try {
    opened.push(fs.openSync(inputName, 'r+'));
    opened.push(fs.openSync(outputName, 'r+'));
    const [input, output] = opened as [number, number];
    if (describeProcess(process.pid)?.inForeground !== false) return { input, output, close };
  } catch {
    // Failing to open it is how the system says that there is none.
  }
  close();
  return undefined;
}
