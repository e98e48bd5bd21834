// Ways to damage a file. Each gives the new bytes, or nothing for a file that is lost.
import { isUtf8 } from 'node:buffer';

const WORDS = [0, 1, 0x7f, 0xff, 0xffff, 0x10000, 0x7fffff, 0x0fffffff, 0x7fffffff, 0xffffffff];
const NUMBERS = ['0', '-1', '0.5', '1e-300', '1e308', '70000', '4294967296', '99999999', 'NaN', ''];
const VALUES = [null, true, 0, -1, 0.5, 1e9, 1e308, '', 'x', '__proto__', [], [null], [[]], {}];
const RUNS = ['1', ' ', '\n', '[', '(', '"', '\\"', '-', ',', '<a>', '{"a":', 'x'];
const RUN_LENGTH = 100_000;

/** Headers and footers are hit as often as all the rest. */
function placeIn({ length }, { below, pick }) {
  const near = below(Math.min(length, pick([32, 256, 4096])));
  return pick([near, near, length - 1 - near, below(length), below(length), below(length)]);
}

const spliced = (bytes, at, count, inserted = '') =>
  Buffer.concat([bytes.subarray(0, at), Buffer.from(inserted), bytes.subarray(at + count)]);

const ANY = {
  cut: (bytes, random) => bytes.subarray(0, placeIn(bytes, random)),
  bytes(bytes, random) {
    const changed = Buffer.from(bytes);
    for (let left = random.below(4); left >= 0; left--) {
      changed[placeIn(bytes, random)] = random.below(256);
    }
    return changed;
  },
  gap: (bytes, random) => spliced(bytes, placeIn(bytes, random), 1 + random.below(40)),
};

const BINARY = {
  word(bytes, random) {
    const word = Buffer.alloc(4);
    word[random.pick(['writeUInt32LE', 'writeUInt32LE', 'writeUInt32BE'])](random.pick(WORDS));
    return spliced(bytes, placeIn(bytes, random) & random.pick([~0, ~3]), 4, word);
  },
  zeros(bytes, random) {
    const at = placeIn(bytes, random);
    return Buffer.from(bytes).fill(0, at, Math.min(bytes.length, at + random.pick([8, 512])));
  },
};

const TEXT = {
  number(bytes, random) {
    const from = placeIn(bytes, random);
    const found = /\d[\d.]*/.exec(bytes.toString('latin1', from));
    return found
      ? spliced(bytes, from + found.index, found[0].length, random.pick(NUMBERS))
      : bytes;
  },
  line(bytes, { below, pick }) {
    const lines = bytes.toString().split('\n');
    lines.splice(below(lines.length), 1, ...pick([[], [pick(lines)]]));
    return Buffer.from(lines.join('\n'));
  },
  run: (bytes, random) =>
    spliced(bytes, placeIn(bytes, random), 0, random.pick(RUNS).repeat(RUN_LENGTH)),
};

/** Keeps the JSON sound, and gives one part of it another type. Undefined if it is not JSON. */
function withOtherValue(text, { below, pick }) {
  const root = {};
  try {
    root.value = JSON.parse(text.replace(/\bNaN\b/g, 'null'));
  } catch {
    return undefined;
  }
  let [holder, key] = [root, 'value'];
  while (Object(holder[key]) === holder[key] && Object.keys(holder[key]).length > 0 && below(8)) {
    [holder, key] = [holder[key], pick(Object.keys(holder[key]))];
  }
  holder[key] = pick([...VALUES, undefined, undefined]);
  return JSON.stringify(root.value) ?? '';
}

function value(bytes, random) {
  const whole = withOtherValue(bytes.toString(), random);
  if (whole !== undefined) return Buffer.from(whole);
  const lines = bytes.toString().trim().split('\n');
  const at = random.below(lines.length);
  return Buffer.from(lines.with(at, withOtherValue(lines[at], random) ?? '').join('\n'));
}

/** The header is text, whose length must stay the same. */
function shape(bytes, { pick }) {
  const length = () => pick([0, 1, 2, 3, 70_000, 2 ** 32]);
  const shapes = ['', `${length()},`, `${length()}, 0`, `0, ${length()}`, `1, 1, ${length()}`];
  const changed = bytes
    .toString('latin1')
    .replace(/\([\d, ]*\), \} */, (found) => `(${pick(shapes)})}`.padEnd(found.length));
  return Buffer.from(changed, 'latin1');
}

export function damaged(bytes, random) {
  if (bytes.length === 0 || random.below(40) === 0) return { how: 'lost' };
  const isText = isUtf8(bytes) && !bytes.includes(0);
  const ways = Object.entries({ ...ANY, ...(isText ? TEXT : BINARY) });
  if (isText && /^\s*[[{]/.test(bytes)) ways.push(...Array(6).fill(['value', value]));
  if (bytes.includes('NUMPY')) ways.push(['shape', shape], ['shape', shape]);
  const [how, damage] = random.pick(ways);
  return { how, bytes: damage(bytes, random) };
}
