import { expect, test } from 'vitest';
import { Markers } from '../../src/sampling/markers.ts';

const tree = { frames: () => [{ functionName: 'allocateLeaktightMarker' }] };
const FIRST_BYTES = (2 + 64) * 8 + 16;

/** Places `count` markers, and locates them in a profile that has both copies of only those in `seen`. */
function locate(count, seen, strays = []) {
  const markers = new Markers(1);
  for (let index = 0; index < count; index++) markers.place();
  const samples = seen.flatMap((index) =>
    [0, 1].map((copy) => ({ size: FIRST_BYTES + (index % 6) * 80, nodeId: 1, ordinal: 10 * index + copy })),
  );
  return markers.locate([...samples, ...strays], tree).ordinals;
}

test('a marker that the sampler missed leaves a gap, and the later ones keep their places', () => {
  expect(locate(9, [0, 1, 3, 4, 7, 8])).toEqual([0, 10, undefined, 30, 40, undefined, undefined, 70, 80]);
});

test('a stray allocation of about the same size is no marker', () => {
  expect(locate(3, [0, 1, 2], [{ size: FIRST_BYTES + 4 * 80, nodeId: 1, ordinal: 5 }])).toEqual([0, 10, 20]);
});

test('a profile that lost track of the markers is refused', () => {
  expect(() => locate(9, [0])).toThrow('saw 1 of 9 markers');
});
