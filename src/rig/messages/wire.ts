// The messages of iblutil.io.net, protocol 1.0.0: one JSON array each, with the code first.
import { InputError } from '../../model/errors';
import { isObject } from '../../model/json';
import { type Address, parseAddress, parsedJson } from '../values';

export const CODES = {
  error: 0,
  init: 1,
  start: 2,
  stop: 4,
  cleanup: 8,
  interrupt: 16,
  status: 32,
  info: 64,
  alyx: 128,
};
export type MessageName = keyof typeof CODES;

export const STATUSES = { connected: 0, initialized: 10, running: 20, stopped: 30 };
export type StatusName = keyof typeof STATUSES;

const DEFAULT_PORT = 11_001;
const MAX_DATAGRAM_BYTES = 65_507;
const NAMES = Object.keys(CODES) as MessageName[];

export interface Message {
  name: MessageName;
  /** The array without its code. */
  values: unknown[];
}

/** `ws` and `wss` mean a bare TCP socket too. */
export function rigAddress(uri: string): Address {
  return parseAddress(uri, ['udp', 'tcp', 'ws', 'wss'], DEFAULT_PORT);
}

/** By its code, by its name here, or by iblutil's, like EXPEND. */
export function messageNamed(given: unknown): MessageName | undefined {
  if (typeof given !== 'string') return NAMES.find((name) => CODES[name] === given);
  const word = given.trim().toLowerCase().replace(/^exp/, '');
  return word === 'end' ? 'stop' : NAMES.find((name) => name === word);
}

export function statusNamed(code: unknown): StatusName | undefined {
  return (Object.keys(STATUSES) as StatusName[]).find((name) => STATUSES[name] === code);
}

/**
 * An echo is known only by its bytes. The two roles are spaced unlike each other and unlike
 * iblutil, so that an answer with the same contents cannot pass for one.
 */
export function encode({ name, values }: Message, role: 'controller' | 'responder'): Buffer {
  const compact = JSON.stringify([CODES[name], ...values]);
  const text = role === 'controller' ? compact : `${compact.slice(0, -1)} ]`;
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const bytes = Buffer.from(text.replace(/[\u0080-\uffff]/g, escape));
  if (bytes.length <= MAX_DATAGRAM_BYTES) return bytes;
  throw new InputError(`The message is over ${MAX_DATAGRAM_BYTES} bytes. Send less data.`);
}

export function decode(bytes: Buffer): Message | undefined {
  const array = parsedJson(bytes.toString());
  if (!Array.isArray(array) || array.length < 2) return undefined;
  const name = messageNamed(array[0]);
  return name && { name, values: array.slice(1) };
}

export function composeMessage(
  name: Exclude<MessageName, 'error' | 'alyx'>,
  parts: { data?: unknown; expRef?: string; status?: StatusName },
): Message {
  const { data = null, expRef, status = 'connected' } = parts;
  if (expRef !== undefined && !/^\d{4}-\d\d-\d\d_\d+_[\w.-]+$/.test(expRef)) {
    throw new InputError(`"${expRef}" is no experiment reference. Write it like 2026-01-31_1_M12.`);
  }
  if (name === 'start') return { name, values: [expRef ?? null, data] };
  if (name === 'status') return { name, values: [STATUSES[status]] };
  return { name, values: name === 'info' ? [STATUSES[status], data] : [data] };
}

export const TOKEN_REQUEST: Message = { name: 'alyx', values: [null, {}] };

export function holdsToken({ name, values: [url, users] }: Message): boolean {
  const hasUser = isObject(users) && Object.keys(users).length > 0;
  return name === 'alyx' && typeof url === 'string' && hasUser;
}
