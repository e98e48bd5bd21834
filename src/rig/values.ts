// What devices and settings give is unknown until it has been looked at.
import { InputError } from '../model/errors';
import { parseJson } from '../model/json';

export type Fields = Record<string, unknown>;

/** Asks the user, and throws unless they agree. */
export type Confirm = (question: string, action: string) => Promise<void>;

export function isFiniteNumber(value: unknown): value is number {
  return Number.isFinite(value);
}

/** Undefined for what is not JSON. The parser's own message would quote the text. */
export function parsedJson(text: unknown): unknown {
  try {
    return typeof text === 'string' ? parseJson(text) : undefined;
  } catch {
    return undefined;
  }
}

export interface Address {
  scheme: string;
  host: string;
  port: number;
}

/** `[scheme://]host[:port]`. The first scheme is the default. */
export function parseAddress(text: string, schemes: string[], defaultPort: number): Address {
  const parts = /^(?:([a-z]+):\/\/)?([\w.-]+)(?::(\d+))?(?:\/(?:api\/?)?)?$/i.exec(text.trim());
  const scheme = parts?.[1]?.toLowerCase() ?? schemes[0];
  const port = Number(parts?.[3] ?? defaultPort);
  if (parts && schemes.includes(scheme) && port >= 1 && port <= 65_535) {
    return { scheme, host: parts[2], port };
  }
  const shown = text.replace(/[^/]*@/, '');
  throw new InputError(
    `"${shown}" is not an address. Write it like ${schemes[0]}://192.168.0.4:${defaultPort}, ` +
      'with a host name or an IPv4 address.',
  );
}

export function addressText({ scheme, host, port }: Address): string {
  return `${scheme}://${host}:${port}`;
}
