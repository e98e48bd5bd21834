// For each job that writes: how to make its inputs in a folder, which gives its options.
// After a comma comes what sets a further case of the same job apart.
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { note, setActive } from '../../../src/jobs/bundle/log';
import { writeCmos } from '../../../src/simulation/mcs';
import { writeCmosResults } from '../../../src/simulation/mcsResults';
import { writeSession } from '../../../src/simulation/session';
import { writeSpikeGlx } from '../../../src/simulation/spikeglx';
import { aedatBytes } from '../../support/aedat';
import { idOf } from '../../support/alyx';
import { encode } from '../../support/cameras';
import { playSession, writeNidq, writeProbe } from '../../support/daqSession';
import { runJob } from '../../support/jobs';
import { tetrodeCase, writeKnown } from '../../support/knownCells';
import { makeOld, writeSongFile } from '../../support/rig/songFiles';
import { FACTS } from '../../support/sharing';
import { writePlainSorting, writeSortedRun } from '../../support/sortedRun';
import { nrrdBytes, TOY_TREE, writePlan } from '../atlas/support';
import { EPHYS, NAME, sessionWith } from '../description/support';
import { copyTo, stored, writeFiles } from './support';

/** These change a device or a server, or make or remove one empty file. */
export const NOT_ON_DISK = [
  'rig manipulator',

  'rig listen',
  'alyx post-qc',
  'alyx post-alignment',
  'batch-cancel',
];

const smallRun = (folder) =>
  writeSpikeGlx(folder, { samples: 3000, savedChannels: [0, 1], lf: false });

const flat = (more) => (folder) => {
  stored(folder, 'run.bin.headstage.json');
  return { path: stored(folder, 'run.bin'), ...more((name) => join(folder, name)) };
};

function session(folder) {
  const path = join(folder, 'mouse/2024-01-31/001');
  writeSession(path, { trials: 4 });
  return path;
}

const cochlea = (folder) =>
  writeFiles(folder, {
    'a.aedat': aedatBytes(Array.from({ length: 200 }, (_, at) => [at % 64, 100 * at])),
  });

/** With the results of an earlier run, which this one replaces. */
const again = (name, make, changed) => async (folder) => {
  const options = await make(folder);
  await runJob(name, options);
  return { ...options, ...changed };
};

const exported = (to, more) => flat((at) => ({ to, out: at(`a.${to}`), ...more }));
const batch = flat((at) => ({
  path: undefined,
  jobName: 'info',
  paths: [at('run.bin')],
  out: at('b'),
}));

function sorted(folder) {
  const { values, sites } = tetrodeCase(1);
  const { path, probe, ...layout } = writeKnown(values, sites);
  const [own, ownProbe] = [
    copyTo(join(folder, 'a.bin'), path),
    copyTo(join(folder, 'p.json'), probe),
  ];
  return { ...layout, path: own, probe: ownProbe, out: join(folder, 'sorted') };
}

export const WRITERS = {
  probe: (folder) => ({ path: 'NP1000', select: '0-7', out: join(folder, 'a.json') }),
  'probe, into a folder that exists': (out) => ({ path: 'NP1000', select: '0-7', to: 'bids', out }),
  'attach-probe': flat(() => ({ probe: 'none' })),
  preprocess: again(
    'preprocess',
    flat((at) => ({ out: at('a.bin') })),
    { overwrite: true, channels: '0,1' },
  ),
  'preprocess, in place': (folder) => ({ path: smallRun(folder), inPlace: true, keep: '0-0.05' }),
  compress: (folder) => ({ path: smallRun(folder) }),
  decompress: async (folder) => ({
    path: (await runJob('compress', { path: smallRun(folder) })).outputs[0],
    out: join(folder, 'a.bin'),
  }),
  'mark-channels': (folder) => ({ path: smallRun(folder), dead: '1', writeMeta: true }),
  'name-lines': (folder) => ({ path: smallRun(folder), names: '6=sync' }),
  'save-layout': flat(() => ({ sampleRate: 20_000, channelCount: 4 })),
  sort: sorted,
  'sort, online and into a folder that exists'(folder) {
    mkdirSync(join(folder, 'sorted'));
    return { ...sorted(folder), sorter: 'online' };
  },
  curate: (folder) => ({ path: stored(folder, 'sorted'), merge: '2,3' }),
  'curate, a copy': (folder) => ({
    path: stored(folder, 'sorted'),
    merge: '2,3',
    out: join(folder, 'copy'),
  }),
  'merge-probes'(folder) {
    const [first, second] = [0, 1].map(
      (probeIndex) =>
        writeSortedRun(folder, { probeIndex, seconds: 1, syncPeriodSeconds: 0.1 }).folder,
    );
    return { path: first, with: [second], out: join(folder, 'both') };
  },
  'atlas align': again('atlas align', (folder) => {
    writeFiles(folder, {
      'annotation_1000.nrrd': nrrdBytes(new Uint32Array(13 * 8 * 11).fill(1), [13, 8, 11]),
      'structure_graph_1.json': JSON.stringify(TOY_TREE),
    });
    const atlas = { folder: '.', bregma: [5739, 5400, 332] };
    return {
      path: writePlan(folder, { atlas, probes: [{ x: 0, y: 0, depth: 4000, out: 'aligned' }] }),
    };
  }),
  'atlas download': (out, { mirror }) => ({
    out,
    resolution: 50,
    skipTemplate: true,
    acceptTerms: true,
    mirror: mirror.url,
  }),
  async 'link-recording'(folder) {
    const [recording, path] = ['moved.cmcr', 'a.cmtr'].map((name) => join(folder, name));
    const chip = { samples: 2000, region: { columns: 3, rows: 3 } };
    await writeCmos(recording, chip);
    await writeCmosResults(path, { ...chip, recording: 'a.cmcr' });
    return { path, recording };
  },
  'aedat convert': (folder) => ({ path: cochlea(folder), out: join(folder, 'b.aedat') }),
  'aedat settings': (folder) => ({ path: cochlea(folder), tickMicroseconds: 2 }),
  process: (folder) => ({ path: session(folder) }),
  extract: (folder) => ({ path: session(folder) }),
  async 'extract, again'(folder) {
    const path = session(folder);
    await runJob('extract', { path });
    writeSession(join(folder, 'other'), { trials: 5 });
    copyTo(path, join(folder, 'other'));
    return { path, overwrite: true };
  },
  qc: (folder) => ({
    path: session(folder),
    out: join(folder, 'a.qc.json'),
    html: join(folder, 'a.html'),
  }),
  'spike-times'(folder) {
    const played = { ...playSession({ trials: 1 }), path: session(folder) };
    writeNidq(played);
    const path = writePlainSorting([30_000], [0], join(played.path, 'alf/probe00/sorted'));
    return { path, recording: writeProbe(played) };
  },
  'camera reference'(folder) {
    const path = join(folder, 'a.mp4');
    encode(path, [Buffer.alloc(64 * 64, 9)], { width: 64, height: 64, fps: 30 });
    return { path, camera: 'left' };
  },
  sync: (folder) => ({
    path: writeSpikeGlx(folder, {
      samples: 30_000,
      savedChannels: [0],
      lf: false,
      nidq: {},
      syncPeriodSeconds: 0.1,
    }),
    out: join(folder, 'edges'),
  }),
  watch(path) {
    mkdirSync(join(path, 'staging/unprocessed'), { recursive: true });
    makeOld(writeSongFile(path, 'a_X_140213_120000.rhd', { seconds: 0.1 }));
    return { path, once: true, settle: 0 };
  },
  simulate: (folder) => ({ out: join(folder, 'demo') }),
  'new-description': (folder) => ({
    path: sessionWith({ [NAME]: EPHYS }, folder),
    template: 'training',
    overwrite: true,
  }),
  'upgrade-description': (folder) => ({
    path: sessionWith({ [NAME]: EPHYS.replace('version: 1.0.0', '') }, folder),
  }),
  'write-stub': (server) => ({
    path: sessionWith({ [NAME]: EPHYS }, join(server, 'local')),
    server,
    device: 'rig',
  }),
  'merge-stubs': (folder) => ({
    path: sessionWith({ '_devices/a@rig.yaml': EPHYS }, folder),
    remove: 'all',
    wait: 0,
  }),
  export: again('export', exported('bin'), { overwrite: true, channels: '0,1,2' }),
  'export, CSV': exported('csv'),
  'export, NWB': exported('nwb', FACTS),
  batch,
  async 'batch-task'(folder) {
    const { out } = await again('batch', batch)(folder);
    const { run, items } = JSON.parse(readFileSync(join(out, 'headstage-batch.json'), 'utf8'));
    rmSync(join(out, items[0].name), { recursive: true });
    return { path: out, run: run.id, task: 0 };
  },
  'install-command': (prefix) => ({ prefix }),
  'bundle start': (project) => ({ project, paper: 'a', analysis: 'b' }),
  async 'bundle stop'(project) {
    await runJob('bundle start', { project, paper: 'a', analysis: 'b' });
    return { project };
  },
  'bundle revise': (folder) => ({ project: logged(folder), paper: 'a', remove: 'b' }),
  'bundle export': (folder) => ({
    project: logged(folder),
    paper: 'a',
    out: join(folder, 'bundle'),
  }),
  'bundle replay': (folder) => ({ path: stored(folder, 'bundle'), out: join(folder, 'again') }),
  'alyx fetch': (out, { alyx }) => ({ server: alyx.url, session: idOf(1), out }),
};

function logged(project) {
  const { path } = flat(() => ({}))(project);
  setActive(project, { paper: 'a', analysis: 'b' });
  note(project, { use: { path } });
  return project;
}
