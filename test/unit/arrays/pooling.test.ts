import assert from 'node:assert/strict';
import { culturesOf, poolSpikes } from '../../../src/analysis/arrays/cultures';
import { idle } from '../../support/jobs';

describe("a plate's spikes", () => {
  it('all reach their wells when the wells are listed one after another', () => {
    const channels = ['A1', 'A2', 'A3', 'A4'].map((well) => ({ name: well, well, column: 1 }));
    channels[1].used = false;
    const sizes = [100, 40_000, 70_000, 25_000];
    const owners = Uint32Array.from(sizes.flatMap((size, channel) => Array(size).fill(channel)));
    const times = Float64Array.from(owners, (_, at) => at);
    const read = (start, count) => ({
      seconds: times.subarray(start, start + count),
      channels: owners.subarray(start, start + count),
    });
    const set = { count: owners.length, channels, read };
    const pools = poolSpikes(set, culturesOf(channels, undefined), idle.cancellation);
    [0, 2, 3].forEach((channel, well) => {
      const own = times.filter((at) => owners[at] === channel);
      assert.deepEqual(pools[well].seconds, own);
      assert.deepEqual(pools[well].records, Uint32Array.from(own));
    });
  });
});
