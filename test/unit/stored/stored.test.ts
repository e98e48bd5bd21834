// v1/ holds one small file of each format that Headstage stores, as a release wrote it from simulated
// data. They are never written again: a new version of a format gets a folder of its own.
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, readFileSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { basisOf } from '../../../src/analysis/curatedFiles';
import { OpenedSorting } from '../../../src/analysis/openedSorting';
import { readSavedReport } from '../../../src/jobs/qcSaved';
import { parsePlan } from '../../../src/model/atlasPlan';
import { parseBackup } from '../../../src/model/sortingBackup';
import { isSameBasis } from '../../../src/model/sortingEdits';
import { deleteExpired } from '../../../src/rig/watch/afterwards';
import { readReference } from '../../../src/session/camera/reference';
import { restoreState as clusterState } from '../../../webview/clusters/state';
import { restoreState as traceState } from '../../../webview/traces/state';
import { contentsOf, firstStream, runJob } from '../../support/jobs';
import { scratchFolder } from '../../support/scratch';

describe('files stored in version 1', () => {
  let folder;
  const at = (...parts) => join(folder, ...parts);
  const resultOf = async (job, options) => (await runJob(job, options)).result;
  beforeEach(() => cpSync(join(__dirname, 'v1'), (folder = scratchFolder()), { recursive: true }));

  it('a sidecar gives the layout, the probe and the marks', async () => {
    const { sampleRate, samples, channels } = await firstStream(at('run.bin'));
    assert.deepEqual([sampleRate, samples], [30_000, 1500]);
    assert.deepEqual(
      channels.map(({ gain, x, y, fault }) => [gain, x, y, fault]),
      [
        [0.5, 0, 0, undefined],
        [0.5, 20, 0, undefined],
        [0.5, 0, 20, 'noisy'],
        [0.5, 20, 20, undefined],
      ],
    );
  });

  it("a result's sidecar leads to its source", async () => {
    const found = await resultOf('source-sample', { path: at('clean.bin'), sample: 700 });
    assert.match(JSON.stringify(found), /run\.bin.*\b700\b/);
  });

  it('a QC report has its checks', () => {
    const { outcome, checks } = readSavedReport(at('run.qc.json')).report;
    assert.deepEqual([outcome, checks.length], ['PASS', 10]);
  });

  it('a sorting has its curation, and its log applies again', async () => {
    const path = at('sorted');
    const units = async () =>
      (await resultOf('units', { path })).units.map(({ id, group, spikes }) => [id, group, spikes]);
    const curated = [
      [2, 'noise', 103],
      [3, 'good', 150],
    ];
    assert.deepEqual(await units(), curated);
    const log = at('log.json');
    renameSync(at('sorted/headstage-curation.json'), log);
    for (const name of ['spike_clusters.npy', 'cluster_group.tsv'])
      renameSync(at('sorted', `${name}.original`), at('sorted', name));
    assert.equal((await units()).length, 3);
    await runJob('curate', { path, log });
    assert.deepEqual(await units(), curated);
  });

  it('a backup has its unsaved split and label', async () => {
    const { basis, steps } = parseBackup('backup', readFileSync(at('unsaved.json'), 'utf8'));
    const opened = await OpenedSorting.open(at('sorted'));
    const { curation, sorting } = opened;
    assert.ok(isSameBasis(basis, basisOf(sorting)));
    curation.follow(steps);
    const units = curation.units.map(({ id, spikes }) => [id, spikes.length, curation.labelOf(id)]);
    opened.close();
    assert.deepEqual(units, [
      [2, 103, 'noise'],
      [4, 50, 'mua'],
      [5, 100, 'good'],
    ]);
  });

  it('a journal completes an interrupted export', async () => {
    const { channels, samples } = await firstStream(at('interrupted/a.bin'));
    assert.deepEqual([channels.length, samples], [2, 30]);
  });

  it('views are as they were left', () => {
    const states = JSON.parse(readFileSync(at('view-states.json'), 'utf8'));
    assert.equal(clusterState(states.clusters).correlogramBinMs, 0.5);
    assert.equal(traceState(states.traces).sources.amplifier.band, 'highpass');
  });

  it('a plan has its probe and lines', () => {
    const [probe] = parsePlan('plan', readFileSync(at('plan.atlas.json'), 'utf8')).probes;
    assert.deepEqual([probe.x, probe.theta, probe.depth], [-2200, 15, 4100]);
    assert.deepEqual(probe.shanks[0].references, [{ feature: 1000, track: 1100 }]);
  });

  it("a camera's reference has its picture and patch", () => {
    const { picture, patch } = readReference(at('camera_references'), 'left');
    assert.deepEqual([picture.pixels[47], patch], [47, { left: 1, top: 2, width: 4, height: 3 }]);
  });

  it('a batch is done', async () => {
    const { items } = await resultOf('batch-status', { path: at('batch') });
    assert.deepEqual(
      items.map(({ state }) => state),
      ['done'],
    );
  });

  it("a paper's log has its job", async () => {
    const preview = await resultOf('bundle preview', { project: folder, paper: 'paper' });
    assert.match(JSON.stringify(preview), /preprocess/);
  });

  it('a bundle replays to the same bytes', async () => {
    const { checkFailed } = await runJob('bundle replay', { path: at('bundle'), out: at('again') });
    assert.ok(!checkFailed);
    const [made] = Object.keys(contentsOf(at('again'))).filter((name) =>
      name.endsWith('clean.bin'),
    );
    assert.deepEqual(readFileSync(at('again', made)), readFileSync(at('clean.bin')));
  });

  it("a watch folder's record vouches for its file", () => {
    const name = 'bird_HVC_mic0m_140213_093000.rhd';
    const raw = at('watched/staging/processed', name);
    mkdirSync(dirname(raw));
    writeFileSync(raw, Buffer.alloc(312_208));
    utimesSync(raw, 1e9, 1e9);
    // The record's date may be ahead of this machine's clock.
    assert.deepEqual(deleteExpired(at('watched'), -Infinity), [name]);
  });
});
