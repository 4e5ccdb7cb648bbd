import { listen } from '../originals.ts';

// The pointer belongs to the browser's window, so the next test file finds it where this one leaves it.

export interface Point {
  x: number;
  y: number;
}

let latest: Point = { x: 0, y: 0 };

/** In the coordinates of the page around the test's frame, which may show that frame at a smaller scale. */
export const pointerPosition = (): Point => latest;

export function followPointer(): void {
  // It is kept on the outer page, because a file that never moves the pointer has to know where it is.
  const key = Symbol.for('leaktight.pointer');
  latest = Reflect.get(parent, key) ?? latest;
  listen<PointerEvent>(window, 'pointermove', ({ isTrusted, clientX, clientY }) => {
    const frame = isTrusted && window.frameElement?.getBoundingClientRect();
    if (!frame) return;
    const scale = frame.width / window.innerWidth;
    latest = { x: frame.left + clientX * scale, y: frame.top + clientY * scale };
    Reflect.set(
      parent,
      key,
      Object.assign(Reflect.get(parent, key) ?? Reflect.construct(Reflect.get(parent, 'Object'), []), latest),
    );
  });
  latest = { ...latest };
}
