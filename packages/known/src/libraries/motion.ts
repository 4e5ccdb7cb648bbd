import type { KnownLibrary } from '../library.ts';

export default {
  name: 'Motion',
  tested: 'motion 15',
  role: 'dependency',
  packages: /^(motion|framer-motion)$/,
  globals: [{ name: 'MotionIsMounted', reason: 'Motion marks the window when its first component mounts.' }],
} satisfies KnownLibrary;
