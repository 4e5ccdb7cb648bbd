import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { childEnvironment, nodePath } from './project.js';

export const hasTerminals = spawnSync('python3', ['-c', 'import pty']).status === 0;

/** A child that the test talks to while it runs. */
class Running {
  output = '';
  #child;
  #seen = 0;
  #ended = false;
  #wake = () => {};

  constructor(project, [command, ...args], env) {
    this.#child = spawn(command, args, { cwd: project.dir, env: childEnvironment({ TERM: 'xterm', ...env }) });
    for (const stream of [this.#child.stdout, this.#child.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => {
        this.output += text;
        this.#wake();
      });
    }
    this.exitCode = once(this.#child, 'close').then(([code]) => {
      this.#ended = true;
      this.#wake();
      return code;
    });
    onTestFinished(() => void this.#child.kill('SIGKILL'));
  }

  /** Resolves to the next match in the output, after that of the last call. */
  async next(pattern) {
    for (;;) {
      const match = pattern.exec(this.output.slice(this.#seen));
      if (match) {
        this.#seen += match.index + match[0].length;
        return match;
      }
      if (this.#ended) throw new Error(`It ended without printing ${pattern}:\n${this.output}`);
      await new Promise((resolve) => {
        this.#wake = resolve;
      });
    }
  }

  /** The output as a terminal shows it, once the lines that were erased are gone. */
  get screen() {
    const rows = [''];
    let row = 0;
    for (const part of this.output.replaceAll('\x1b', '⎋').split(/(⎋\[[\d;?]*[A-Za-z]|\r*\n|\r)/)) {
      if (part.endsWith('\n')) rows[++row] ??= '';
      else if (part === '⎋[1A') row = Math.max(0, row - 1);
      else if (/^⎋\[2?K$/.test(part)) rows[row] = '';
      else if (!/^[⎋\r]/.test(part)) rows[row] += part;
    }
    return rows.join('\n');
  }

  type(text) {
    this.#child.stdin.write(text);
  }
}

export const start = (project, args, env) => new Running(project, [nodePath, ...args], env);

export function startInTerminal(project, args, env, program = nodePath) {
  const relay = fileURLToPath(new URL('in-terminal.py', import.meta.url));
  return new Running(project, ['python3', relay, program, ...args], env);
}

/** Attaches to the inspector whose loopback address the child prints next, and lets it run. */
export async function attachDebugger(running, announcement = /waiting for a debugger at (ws:\/\/127\.0\.0\.1:\S+)\s/) {
  const socket = new WebSocket((await running.next(announcement))[1]);
  await once(socket, 'open');
  const messages = [];
  socket.on('message', (data) => messages.push(JSON.parse(data)));
  const take = async (matches) => {
    while (!messages.some(matches)) await once(socket, 'message');
    return messages.splice(messages.findIndex(matches), 1)[0];
  };
  let lastId = 0;
  const client = {
    event: async (name) => (await take(({ method }) => method === name)).params,
    async send(method, params) {
      const id = ++lastId;
      socket.send(JSON.stringify({ id, method, params }));
      return (await take((message) => message.id === id)).result;
    },
    /** Waits for a pause, evaluates each expression there, resumes, and resolves to the values. */
    async atPause(...expressions) {
      const [{ callFrameId }] = (await client.event('Debugger.paused')).callFrames;
      const values = [];
      for (const expression of expressions) {
        const { result } = await client.send('Debugger.evaluateOnCallFrame', {
          callFrameId,
          expression,
          returnByValue: true,
        });
        values.push(result.value ?? result.description);
      }
      await client.send('Debugger.resume');
      return values;
    },
    detach: () => socket.close(),
  };
  for (const method of ['Runtime.enable', 'Debugger.enable', 'Runtime.runIfWaitingForDebugger'])
    await client.send(method);
  return client;
}
