import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { SAMPLES } from '../../support/samples';
import { scratchFolder } from '../../support/scratch';
import { SUBJECTS } from './subjects';
import { ROUNDS } from './support';

const CASES = 8 * ROUNDS;
const HEAP_MEGABYTES = 512;
/** Far above any case's time: it only tells a hang. */
const HANG_MILLISECONDS = 5_000;

/** Adds to `results`, and returns the case at which the child died, if it did. */
async function runChild(names, first, results) {
  const root = scratchFolder();
  const child = spawn(
    process.execPath,
    [
      `--max-old-space-size=${HEAP_MEGABYTES}`,
      '--require=tsx/cjs',
      join(__dirname, 'damagedReads.ts'),
      JSON.stringify({ root, names, first, cases: CASES }),
    ],
    { stdio: ['ignore', 'ignore', 'pipe', 'pipe'] },
  );
  const [closed, errors] = [once(child, 'close'), text(child.stderr)];
  let current, timer;
  function note(fault) {
    const told = `seed ${current.seed}, ${current.what}: ${fault}`;
    results[current.name].faults.push(told);
    // A long run tells of each fault as it comes.
    if (ROUNDS > 1) console.error(`FAULT ${current.name}, ${told}`);
  }
  for await (const line of createInterface(child.stdio[3])) {
    const { started, ended } = JSON.parse(line);
    clearTimeout(timer);
    timer = setTimeout(() => child.kill('SIGKILL'), HANG_MILLISECONDS);
    if (started) current = started;
    else if (ended.fault) note(ended.fault);
    else results[current.name].answered++;
  }
  clearTimeout(timer);
  const [code] = await closed;
  if (code === 0) return undefined;
  assert.ok(current, await errors);
  note(child.killed ? 'it hung' : (await errors).slice(-1500));
  return current;
}

describe('damaged files give data or a message', () => {
  const results = {};
  const tests = [];

  before(async function () {
    this.timeout(0);
    const wanted = new RegExp(process.env.HEADSTAGE_HARD_ONLY ?? '');
    let [names, first] = [tests.filter((name) => wanted.test(name)), 0];
    for (const name of names) results[name] = { answered: 0, faults: [] };
    for (let fatal; (fatal = await runChild(names, first, results));) {
      const isLast = fatal.seed + 1 >= CASES;
      names = names.slice(names.indexOf(fatal.name) + Number(isLast));
      first = isLast ? 0 : fatal.seed + 1;
    }
  });

  for (const [name, { isReal }] of Object.entries(SUBJECTS)) {
    if (!isReal || existsSync(SAMPLES)) tests.push(name);
    it(name, function () {
      if (!results[name]) this.skip();
      if (results[name].faults.length > 0) assert.fail(results[name].faults.join('\n\n'));
      assert.equal(results[name].answered, CASES);
    });
  }
});
