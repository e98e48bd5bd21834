import assert from 'node:assert/strict';
import fc from 'fast-check';
import { InputError } from '../../../src/model/errors';
import { parsePythonJson } from '../../../src/model/json';
import { pairByTiming } from '../../../src/session/clockFit';
import { uniformAt } from '../../../src/simulation/source';
import { assertClose, loadAlf, runExtract, runQc, simulated } from './support';

async function extracted({ session }) {
  const outcome = await runExtract(session);
  return { ...outcome, alf: await loadAlf(outcome.outputs[0]) };
}

const onLines = (change) => (text) => change(text.trimEnd().split('\n')).join('\n');

describe("the rig's raw files", () => {
  const options = { trials: 12, rigVersion: '6.4.2' };
  let clean;
  before(async () => (clean = (await extracted(simulated(options))).alf));

  it('reads NaN outside strings only', () => {
    const text = '{"NaN": [NaN, -Infinity], "a": "say \\"NaN\\\\", "b": NaN}';
    assert.deepEqual(parsePythonJson(text), { NaN: [null, null], a: 'say "NaN\\', b: null });
  });

  const forms = {
    'a byte-order mark and CRLF': (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
    'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    'CR and blank lines': (text) => text.replaceAll('\n', '\r\r'),
    'lower case and tabs': (text) =>
      text.toLowerCase().replaceAll('nan', 'NaN').replaceAll(/(\d) /g, '$1\t'),
  };
  for (const [name, form] of Object.entries(forms)) {
    it(`gives the same with ${name}`, async () => {
      const made = simulated(options);
      for (const part of ['taskData', 'Settings', 'Positions', 'Events']) made.edit(part, form);
      const { alf, warnings } = await extracted(made);
      assert.deepEqual([alf, warnings], [clean, []]);
    });
  }

  it('keeps the trials before a damaged line, and points at it', async () => {
    const made = simulated(options);
    made.edit(
      'taskData',
      onLines((lines) => lines.with(9, lines[9].slice(0, 300))),
    );
    const { alf, problems, checkFailed } = await extracted(made);
    assert.deepEqual(alf.trials.goCue_times, clean.trials.goCue_times.slice(0, 9));
    assert.deepEqual([checkFailed, problems[0].line], [true, 10]);
    assert.match(problems[0].message, /after 9 trials, with 3 lines left/);
  });

  it('names a value of the wrong type, and fails only what needs it', async () => {
    const made = simulated(options);
    made.edit('Settings', (text) => text.replace('"STIM_GAIN": 4', '"STIM_GAIN": "high"'));
    const { result, alf } = await extracted(made);
    assert.match(result.failed[0].message, /STIM_GAIN must be a number, not "high"/);
    assert.deepEqual(alf, clean);
    made.edit('taskData', (text) => text.replace(/"trial_correct":\w+/, '"trial_correct":"no"'));
    await assert.rejects(runQc(made.session), /line 1: trial_correct must be true or false/);
  });

  it('mends repeated, swapped, stale and cut-off encoder lines', async () => {
    const made = simulated(options);
    made.edit(
      'Positions',
      onLines((lines) => [
        '4294000000 7 ',
        ...lines.slice(0, 50),
        lines[51],
        lines[50],
        lines[20],
        ...lines.slice(52),
        '39949673993994968 3 ',
        '40',
      ]),
    );
    const { alf, warnings } = await extracted(made);
    assert.deepEqual(alf.wheel, clean.wheel);
    assert.match(warnings.join(), /left out 2 damaged lines/);
  });

  it('refuses an encoder file in another form, and events of another session', async () => {
    const commas = simulated(options);
    commas.edit('Positions', (text) => text.replaceAll(' ', ','));
    assert.match((await extracted(commas)).result.failed[0].message, /spaces between, like line 1/);
    const mixed = simulated(options);
    simulated({ ...options, seed: 2 }).edit('Events', (other) => {
      mixed.edit('Events', () => other);
      return other;
    });
    const { result, alf } = await extracted(mixed);
    assert.match(
      result.failed[0].message,
      /12 closed-loop events cannot be matched to the Bpod's 12/,
    );
    assert.deepEqual(alf.wheel, {});
  });

  it('times the wheel when events are lost at both ends and in between', async () => {
    const made = simulated({ ...options, trials: 40 });
    made.edit(
      'Events',
      onLines((lines) => lines.filter((_, at) => at > 5 && at < 110 && at % 20 > 2)),
    );
    assertClose((await extracted(made)).alf.wheel.timestamps, made.wheel.times, 'times', 2e-5);
  });

  it('takes neither a short session nor a millisecond clock for the other', async () => {
    const short = simulated({ ...options, trials: 4 });
    assert.ok(short.wheel.times.at(-1) < 20);
    assertClose((await extracted(short)).alf.wheel.timestamps, short.wheel.times, 'short', 1e-5);
    const coarse = simulated(options);
    for (const part of ['Positions', 'Events'])
      coarse.edit(part, (text) => text.replace(/^(\d+)\d{3} /gm, '$1 '));
    const { alf, warnings } = await extracted(coarse);
    assertClose(alf.trials.firstMovement_times, clean.trials.firstMovement_times, 'coarse', 0.01);
    assert.match(warnings.join(), /counts milliseconds/);
  });

  it('answers any damage with a result or an InputError', async () => {
    const parts = fc.constantFrom('taskData', 'Settings', 'Positions', 'Events');
    const junk = fc.constantFrom('', '9', '99999', '-', '"', '\n', 'NaN', '[', '}', 'e9');
    const damage = fc.asyncProperty(
      parts,
      fc.nat(),
      fc.nat(20),
      junk,
      async (part, place, length, text) => {
        const { session, edit } = simulated({ ...options, trials: 4 });
        edit(part, (whole) => {
          const at = place % whole.length;
          return whole.slice(0, at) + text + whole.slice(at + length);
        });
        await runQc(session, { details: true }).catch((error) =>
          assert.ok(error instanceof InputError, error.stack),
        );
      },
    );
    await fc.assert(damage, { seed: 3, numRuns: 60 });
  });
});

describe('pairing two clocks', () => {
  it('follows a drift of several bins, past lost and spurious events', () => {
    let time = 0;
    const first = Array.from({ length: 600 }, (_, at) => (time += 2 + 8 * uniformAt(1, at, 0)));
    const kept = [...first.keys()].filter((at) => at % 7 !== 0);
    const second = [1, 2, ...kept.map((at) => 50 + first[at] * (1 + 150e-6))];
    assert.deepEqual(pairByTiming(first, second), {
      first: kept,
      second: kept.map((_, at) => at + 2),
    });
  });
});
