import { listen } from '../originals.ts';

// The pointer belongs to the browser's window, so the next test file finds it where this one leaves it.

/** It is kept on the page around the test's frame, because a file that never moves the pointer has to know it too. */
const POSITION = Symbol.for('leaktight.pointer');

/** As `x y` in the coordinates of that page. It is text, because an object would keep this frame alive. */
export const pointerPosition = (): string => Reflect.get(window.parent, POSITION) ?? '0 0';

export function followPointer(): void {
  listen<PointerEvent>(window, 'pointermove', ({ isTrusted, clientX, clientY }) => {
    const frame = isTrusted && window.frameElement?.getBoundingClientRect();
    if (!frame) return;
    // The frame may be shown at a smaller scale.
    const scale = frame.width / window.innerWidth;
    Reflect.set(window.parent, POSITION, `${frame.left + clientX * scale} ${frame.top + clientY * scale}`);
  });
}
