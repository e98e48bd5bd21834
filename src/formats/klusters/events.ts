// NeuroScope's event files: a time in milliseconds and a label on each line.
import { basename } from 'node:path';
import { InputError } from '../../model/errors';
import type { Events } from '../../model/recording';
import { parseDecimal } from '../../model/text';
import { readLongText } from './numbers';

export const EVENT_FILE = /\.evt(\.\w{3})?$/i;

/** The three characters of base.xxx.evt or base.evt.xxx. */
export function eventIdOf(path: string): string {
  const [, before, after] = /(?:\.([^.]+))?\.evt(?:\.(\w{3}))?$/i.exec(basename(path)) ?? [];
  return after ?? before ?? 'events';
}

export function readEventFile(path: string): Events {
  const rows = readLongText(path)
    .toString()
    .split(/\r\n?|\n/)
    .flatMap((line, at) => {
      const [, time, label] = /^[ \t]*([^ \t]+)(.*)$/.exec(line.trim()) ?? [];
      if (time === undefined) return [];
      const seconds = parseDecimal(time) / 1000;
      if (Number.isFinite(seconds)) return [{ seconds, label: label.trim() }];
      throw new InputError(
        `${path}, line ${at + 1}: "${time.slice(0, 20)}" is not a time in ms. Correct that line.`,
      );
    })
    .sort((a, b) => a.seconds - b.seconds);
  return {
    seconds: Float64Array.from(rows, ({ seconds }) => seconds),
    labels: rows.map(({ label }) => label),
  };
}
