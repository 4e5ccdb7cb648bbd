export interface SampleFrame {
  functionName: string;
  url: string;
  /** Where the function starts, counted from 1: the sampler knows no statements. */
  line: number;
  column: number;
  scriptId?: string;
}

interface ProfileNode {
  id: number;
  callFrame: { functionName: string; url: string; scriptId: string; lineNumber: number; columnNumber: number };
  children: ProfileNode[];
}

export interface Profile {
  head: ProfileNode;
  samples: { size: number; nodeId: number; ordinal: number }[];
}

/** The call tree of a profile, read from the leaves up. */
export class CallTree {
  readonly #nodes = new Map<number, ProfileNode>();
  readonly #callers = new Map<ProfileNode, ProfileNode>();
  readonly #stacks = new Map<number, SampleFrame[]>();

  constructor(head: ProfileNode) {
    const pending = [head];
    for (let node = pending.pop(); node; node = pending.pop()) {
      this.#nodes.set(node.id, node);
      for (const child of node.children) {
        this.#callers.set(child, node);
        pending.push(child);
      }
    }
  }

  /** Innermost first, without built-in functions. Empty when only V8 or native code was running. */
  frames(nodeId: number): SampleFrame[] {
    let frames = this.#stacks.get(nodeId);
    if (frames) return frames;
    frames = [];
    for (let node = this.#nodes.get(nodeId); node; node = this.#callers.get(node)) {
      if (!hasScript(node)) continue;
      const { functionName, url, scriptId, lineNumber, columnNumber } = node.callFrame;
      frames.push({ functionName, url, scriptId, line: lineNumber + 1, column: columnNumber + 1 });
    }
    this.#stacks.set(nodeId, frames);
    return frames;
  }
}

export function placeOf(frame: SampleFrame | undefined): string {
  return frame ? `${frame.url}:${frame.line}:${frame.column}` : '';
}

function hasScript(node: ProfileNode): boolean {
  return node.callFrame.scriptId !== '0';
}
