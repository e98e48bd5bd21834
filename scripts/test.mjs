// Runs the named stages, or all that need no Python, and ends with one line of totals.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
} from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { installTestPeers } from './peers.mjs';
import { npm, ROOT, run } from './shell.mjs';
import { installServer } from './vscodeServer.mjs';

const CACHE = join(ROOT, '.cache');
const CHECKS = ['lint', 'types'];
const JOBS = Math.min(4, availableParallelism());
/** Desktop windows would take the focus from one another, so more than one means the server. */
const WINDOWS = Number(process.env.HEADSTAGE_EDITOR_WINDOWS ?? 1);

const totals = { passed: 0, failed: 0, skipped: 0 };

/**
 * Runs Node. With `logName` its output is held back, so that it does not mix with another's.
 * @param {string[]} args
 * @param {{ logName?: string, env?: Record<string, string> }} options
 * @returns {Promise<{ code: number | null, held: string }>}
 */
async function node(args, { logName, env }) {
  const log = logName && join(CACHE, `${logName}.log`);
  const output = log ? openSync(log, 'w') : 'inherit';
  const child = spawn(process.execPath, args, {
    cwd: ROOT,
    env: { ...process.env, ...env },
    stdio: ['ignore', output, output],
  });
  const [code] = await once(child, 'exit');
  if (output !== 'inherit') closeSync(output);
  return { code, held: log ? readFileSync(log, 'utf8') : '' };
}

/**
 * Runs scripts at the lowest priority, in the time that the editor's tests spend waiting.
 * @param {string[]} scripts
 * @returns {Promise<string>} what they printed
 */
async function checkMeanwhile(scripts) {
  const { code, held } = await node(['scripts/checks.mjs', ...scripts], { logName: 'checks' });
  const failed = code ?? scripts.length;
  totals.failed += failed;
  totals.passed += scripts.length - failed;
  return held;
}

/**
 * @param {string} name
 * @param {string[]} args
 * @param {{ logName?: string, env?: Record<string, string> }} [options]
 * @returns {Promise<string>} the output that was held back
 */
async function mocha(name, args, { logName, env } = {}) {
  const report = join(CACHE, `${name}-totals.json`);
  rmSync(report, { force: true });
  // Mocha kills its workers, which therefore cannot clean up after themselves.
  const scratch = mkdtempSync(join(tmpdir(), 'headstage-'));
  const { code, held } = await node(['node_modules/mocha/bin/mocha.js', '--forbid-only', ...args], {
    logName,
    env: { ...env, HEADSTAGE_TEST_TOTALS: report, HEADSTAGE_SCRATCH: scratch },
  });
  rmSync(scratch, { recursive: true, force: true });
  const counts = existsSync(report) ? JSON.parse(readFileSync(report, 'utf8')) : {};
  totals.passed += counts.passes ?? 0;
  totals.skipped += counts.pending ?? 0;
  totals.failed += counts.failures || Number(code !== 0);
  return held;
}

/**
 * @param {string} suite
 * @param {number} [jobs] how many of its files run at once
 */
function wholeSuite(suite, jobs = 1) {
  const parallel = jobs > 1 ? ['--parallel', '--jobs', String(jobs)] : [];
  return mocha(suite, [`test/${suite}/**/*.test.ts`, ...parallel]);
}

/** Mocha's own parallel mode would start VS Code again for every file. */
async function editorInWindows() {
  installServer();
  const files = readdirSync(join(ROOT, 'test/editor'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.test.ts'))
    .sort()
    .map((name) => join('test/editor', name));
  const runs = Array.from({ length: WINDOWS }, (_, window) => {
    const name = `editor-${window}`;
    return mocha(
      name,
      files.filter((_, at) => at % WINDOWS === window),
      { logName: window > 0 ? name : undefined, env: { HEADSTAGE_TEST_VSCODE: 'server' } },
    );
  });
  process.stdout.write((await Promise.all(runs)).join(''));
}

/** @type {Record<string, () => Promise<unknown>>} */
const STAGES = {
  unit: () => wholeSuite('unit', JOBS),
  editor: () => (WINDOWS > 1 ? editorInWindows() : wholeSuite('editor')),
  slurm: () => wholeSuite('slurm'),
  peers: () => {
    installTestPeers();
    return wholeSuite('peers', JOBS);
  },
};

mkdirSync(CACHE, { recursive: true });
const named = process.argv.slice(2);
const stages = named.length > 0 ? named : [...CHECKS, 'unit', 'editor'];
if (stages.includes('editor')) npm(['run', 'package', '--silent'], ROOT);
else run(process.execPath, ['esbuild.mjs']);
const checking = checkMeanwhile(stages.filter((stage) => CHECKS.includes(stage)));
for (const stage of stages.filter((each) => !CHECKS.includes(each))) {
  console.log(`\n== ${stage}`);
  try {
    await STAGES[stage]();
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    totals.failed++;
  }
}
process.stdout.write(await checking);
const skipped = totals.skipped > 0 ? `, ${totals.skipped} skipped` : '';
console.log(`\n${totals.passed} passed, ${totals.failed} failed${skipped}`);
process.exitCode = totals.failed > 0 ? 1 : 0;
