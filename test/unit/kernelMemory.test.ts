import assert from 'node:assert/strict';
import { isKernelBlock, withScratch } from '../../src/kernels/memory';

describe("the kernels' memory", () => {
  it('knows its own arrays after another shared memory has grown', () => {
    withScratch((allocate) => {
      const before = allocate(Float32Array, 8);
      new WebAssembly.Memory({ initial: 1, maximum: 2, shared: true }).grow(1);
      const arrays = [before, allocate(Float32Array, 8), new Float32Array(8)];
      assert.deepEqual(arrays.map(isKernelBlock), [true, true, false]);
    });
  });
});
