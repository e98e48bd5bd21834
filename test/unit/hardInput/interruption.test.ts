import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { JOBS } from '../../../src/jobs';
import { startAlyx } from '../../support/alyx';
import { scratchFolder } from '../../support/scratch';
import { serveFiles } from '../atlas/server';
import { nrrdBytes, TOY_TREE } from '../atlas/support';
import { runWatched } from './faultyDisk.cjs';
import { filesIn, randomFor, ROUNDS } from './support';
import { NOT_ON_DISK, WRITERS } from './writers';

/** They take seconds, so only a longer run has them. */
const SLOW = [
  'simulate',
  'sort',
  'merge-probes',
  'link-recording',
  'spike-times',
  'install-command',
];
/** A download keeps its part, to go on from it. */
const HIDDEN = /(^|[\\/])\.|\.partial$/;
/** What tells of the runs so far, and so differs after a repeat. */
const HISTORY =
  /\.lock$|prev_alignments|earlier_alignments|replaced[\\/]|headstage-(batch|process)/;
const DATE = /\d{4}-\d\d-\d\dT[\d:.]+Z?/g;

const jobOf = (title) => title.split(',')[0];

/** A digest of each file that a user sees, without the times at which it was made. */
function stateOf(folder) {
  const digestOf = (name) => {
    const bytes = readFileSync(join(folder, name));
    if (/\.(nwb|cmcr|cmtr)$|SHA256SUMS/.test(name)) return bytes.length;
    const isDated = /\.(json|html|md)$/.test(name);
    const lasting = isDated
      ? bytes
          .toString()
          .replace(DATE, '')
          .replace(/sha256[^,]*/g, '')
      : bytes;
    return createHash('sha1').update(lasting).digest('hex');
  };
  const names = filesIn(folder).filter((name) => !HIDDEN.test(name) && !HISTORY.test(name));
  return Object.fromEntries(names.map((name) => [name, digestOf(name)]));
}

/** The most telling change first, then others by the seed: all, once there are rounds enough. */
function chosen(title, changes, telling = changes.at(-1)) {
  const { below } = randomFor(title, 0);
  const left = changes.filter((change) => change !== telling);
  const others = Array.from(
    { length: Math.min(left.length, ROUNDS - 1) },
    () => left.splice(below(left.length), 1)[0],
  );
  return telling ? [telling, ...others] : [];
}

describe('a job that is killed, or whose disk fills', function () {
  this.timeout(120_000 * ROUNDS);
  const servers = {};
  before(async () => {
    servers.alyx = await startAlyx();
    servers.mirror = await serveFiles({
      'structure_graph_1.json': Buffer.from(JSON.stringify(TOY_TREE)),
      'annotation_50.nrrd': nrrdBytes(new Uint16Array(264 * 160 * 228), [264, 160, 228]),
    });
  });
  after(() => Object.values(servers).forEach((server) => server.close()));

  it('is tried for every job that writes', () => {
    assert.deepEqual(
      [...new Set(Object.keys(WRITERS).map(jobOf)), ...NOT_ON_DISK].sort(),
      JOBS.flatMap(({ name, writes }) => (writes ? name : [])).sort(),
    );
  });

  for (const [title, make] of Object.entries(WRITERS)) {
    it(`spoils nothing, and can be run again: ${title}`, async function () {
      const lacksFfmpeg = title === 'camera reference' && spawnSync('ffmpeg', ['-version']).error;
      if (process.platform === 'win32' || lacksFfmpeg) this.skip();
      if (ROUNDS === 1 && SLOW.includes(title)) this.skip();
      const [folder, kept] = [scratchFolder(), scratchFolder()];
      const copy = (from, to) => cpSync(from, to, { recursive: true, preserveTimestamps: true });
      const options = await make(folder, servers);
      const run = { name: jobOf(title), options, logins: servers.alyx.logins };
      copy(folder, kept);
      const before = stateOf(folder);
      const changes = [];
      const { failure } = await runWatched(run, ({ call, fills, args: [, data] }) => {
        const isLock = Buffer.isBuffer(data) && data.toString('latin1', 0, 11) === '{"datetime"';
        changes.push({ at: changes.length, fills, isLock, isMove: call === 'renameSync' });
      });
      assert.equal(failure, undefined);
      const after = stateOf(folder);

      async function check(where, interrupt) {
        rmSync(folder, { recursive: true });
        copy(kept, folder);
        await interrupt();
        const left = stateOf(folder);
        const isMarked = Object.keys(left).some((name) => name.endsWith('UNFINISHED.txt'));
        for (const name of Object.keys({ ...before, ...left })) {
          const isWhole = [before[name], after[name]].includes(left[name]);
          assert.ok(
            isWhole || (isMarked && !before[name]),
            `${where}: ${name} is neither old nor new`,
          );
        }
        // A run that had got far enough to count as done may be refused, once it is completed.
        const { failure } = await runWatched(run);
        assert.notEqual(failure?.name ?? 'InputError', 'Error', `${where}: ${failure?.message}`);
        const repeated = stateOf(folder);
        if (isDeepStrictEqual(repeated, after)) return;
        assert.equal(failure, undefined, `${where}: ${failure?.message}`);
        const differing = Object.keys({ ...after, ...repeated }).filter(
          (name) => after[name] !== repeated[name],
        );
        // Records say whether a run was the first.
        assert.deepEqual(
          differing.filter((name) => !(after[name] && repeated[name] && /\.json$/.test(name))),
          [],
          where,
        );
      }

      // A lock that is still empty names no owner, so it is left to the user.
      const killable = changes.filter(({ isLock }) => !isLock);
      const moves = changes.filter(({ isMove }) => isMove);
      // A short run kills only where files must change together.
      const kills = ROUNDS === 1 && moves.length < 2 ? [] : chosen(title, killable, moves.at(-1));
      for (const { at } of kills) {
        await check(`killed at change ${at}`, async () => {
          const args = [join(__dirname, 'faultyDisk.cjs'), JSON.stringify(run), String(at)];
          const ended = await once(spawn(process.execPath, args, { stdio: 'ignore' }), 'exit');
          assert.deepEqual(ended, [null, 'SIGKILL']);
        });
      }
      for (const { at } of chosen(
        title,
        changes.filter(({ fills }) => fills),
      )) {
        await check(`full from change ${at}`, async () => {
          let room = at;
          const { output, failure } = await runWatched(run, ({ fills }) => {
            if (room-- <= 0 && fills)
              throw Object.assign(new Error('ENOSPC'), { code: 'ENOSPC', errno: -28 });
          });
          // A job may do without a note to itself.
          if (!failure && isDeepStrictEqual(stateOf(folder), after)) return;
          assert.match(JSON.stringify(failure ?? output), /disk is full/);
          assert.equal(failure?.name ?? 'InputError', 'InputError');
          assert.doesNotMatch(failure?.message ?? '', /[0-9a-f]{8}\.partial|^A file/);
          assert.deepEqual(
            filesIn(folder).filter((name) => /(^|[\\/])\.[^\\/]*\.partial/.test(name)),
            [],
          );
        });
      }
    });
  }
});
