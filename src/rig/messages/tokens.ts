// Alyx tokens cross the network in the clear. They go no further than that, and their own store.
import { writeAtomically } from '../../formats/containers/atomicWrite';
import { readText } from '../../formats/containers/files';
import { InputError } from '../../model/errors';
import { parsedJson } from '../values';
import { holdsToken, type Message } from './wire';

const HIDDEN = '(hidden)';
const SECRET_KEY = /token|password|secret/i;

function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return value ? [value] : [];
  return typeof value === 'object' && value ? Object.values(value).flatMap(textsIn) : [];
}

/** Learns the tokens that pass, and takes them out of whatever is shown. */
export class Redactor {
  private readonly secrets = new Set<string>();

  learn(message: Message): void {
    if (message.name !== 'alyx') return;
    for (const secret of textsIn(message.values.slice(1))) this.secrets.add(secret);
  }

  text(text: string): string {
    return [...this.secrets].reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text);
  }

  values(message: Message): unknown[] {
    if (message.name === 'alyx') return holdsToken(message) ? [message.values[0], HIDDEN] : [];
    const clean = (key: string, value: unknown): unknown => {
      if (SECRET_KEY.test(key)) return HIDDEN;
      return typeof value === 'string' ? this.text(value) : value;
    };
    return JSON.parse(JSON.stringify(message.values, clean)) as unknown[];
  }
}

/** Stored as it is sent: `[address, {user: {token}}]`. */
export function parseToken(source: string, text: string): Message {
  const values = parsedJson(text);
  const message: Message = { name: 'alyx', values: Array.isArray(values) ? values : [] };
  if (holdsToken(message) && textsIn(message.values[1]).length > 0) return message;
  throw new InputError(`${source}: write it as ["https://alyx...", {"USER": {"token": "..."}}].`);
}

export function readTokenFile(path: string): Message {
  return parseToken(path, readText(path));
}

/** Readable by its owner alone from the first byte. */
export function writeTokenFile(path: string, token: Message): void {
  writeAtomically(path, (append) => append(JSON.stringify(token.values)), 0o600);
}
