// Faults that users of other programs have met, where no test of a format or job has them already.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { mock } from 'node:test';
import { OpenedSorting } from '../../../src/analysis/openedSorting';
import { npyBytes } from '../../../src/formats/containers/npy';
import { writeSpikeGlx } from '../../../src/simulation/spikeglx';
import { arrayIn } from '../../support/groundTruth';
import { contentsOf, firstStream, runJob, valuesOf } from '../../support/jobs';
import { tetrodeCase, writeKnown } from '../../support/knownCells';
import { scratchFolder } from '../../support/scratch';
import { writeArrays, writePlainSorting, writeSortedRun } from '../../support/sortedRun';
import { writeFiles } from './support';

describe('pitfalls', () => {
  it('spikes outside the recording are counted, have no waveform, and outlast a save', async () => {
    const { folder, truth } = writeSortedRun(scratchFolder(), { seconds: 1 });
    const times = truth
      .map(({ sample }) => sample)
      .with(0, -4)
      .with(-1, 30_007);
    writeArrays(folder, { spike_times: ['int64', times] });
    const opened = await OpenedSorting.open(folder);
    assert.match(opened.sorting.warnings.join(), /2 spikes before time 0 or past the end/);
    const spikes = Uint32Array.of(0, times.length >> 1, times.length - 1);
    assert.equal(opened.raw.read(spikes, [0]).length, 1);
    opened.close();
    await runJob('curate', { path: folder, merge: '0,1' });
    assert.deepEqual([...arrayIn(folder, 'spike_times')], times);
    assert.equal(arrayIn(folder, 'spike_clusters').length, times.length);
  });

  it('a labelled unit without spikes is named, and the others are measured', async () => {
    const path = writePlainSorting([100, 3000, 9000, 30_000], [0, 0, 2, 2]);
    writeFiles(path, { 'cluster_group.tsv': 'cluster_id\tgroup\n0\tgood\n1\tgood\n2\tmua\n' });
    const { result, warnings } = await runJob('units', { path });
    assert.deepEqual(
      result.units.map(({ id, spikes }) => [id, spikes]),
      [
        [0, 2],
        [2, 2],
      ],
    );
    assert.match(warnings.join(), /have no spikes, and so no metrics: 1\./);
  });

  it('the first samples of 8 GB take no more reading than those of 8 MB', async () => {
    const path = writeSpikeGlx(scratchFolder(), { samples: 100, lf: false });
    async function bytesReadAt(size) {
      fs.truncateSync(path, size);
      const spy = mock.method(fs, 'readSync');
      try {
        valuesOf(await firstStream(path), 0, 100);
        return spy.mock.calls.reduce((sum, { result }) => sum + result, 0);
      } finally {
        spy.mock.restore();
      }
    }
    const small = await bytesReadAt(770e4);
    assert.ok(small >= 77_000 && small < 770e3, String(small));
    assert.equal(await bytesReadAt(770e7), small);
  });

  it("a sorting is never written among the acquisition's own files", async () => {
    const { values, sites } = tetrodeCase(1);
    const options = writeKnown(values, sites);
    const folder = dirname(options.path);
    writeFiles(folder, {
      'spike_times.npy': npyBytes({ type: 'int64', values: [7] }),
      'timestamps.npy': 'ours',
    });
    const before = contentsOf(folder);
    for (const sorter of ['default', 'online']) {
      await assert.rejects(runJob('sort', { ...options, sorter, out: folder }), /already holds/);
    }
    await runJob('sort', { ...options, out: join(folder, 'sorted') });
    const outside = Object.entries(contentsOf(folder)).filter(
      ([name]) => !name.startsWith('sorted'),
    );
    assert.deepEqual(Object.fromEntries(outside), before);
  });
});
