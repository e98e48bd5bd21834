// Alyx's REST interface. A login goes only to the server that it was given for.
import { type Parts } from '../../formats/sidecar';
import { InputError } from '../../model/errors';
import { isObject } from '../../model/json';
import type { Work } from '../../model/progress';
import { ask, basicLogin, serverUrlOf, signIn } from './signIn';

const MAX_RECORDS = 100_000;

export async function loginFor(url: URL, work: Work): Promise<Record<string, string>> {
  const setting = (name: string): string => process.env[`HEADSTAGE_ALYX_${name}`] ?? '';
  const isFor = (name: string): boolean =>
    setting(name) !== '' && serverUrlOf(setting(name)).origin === url.origin;
  let login = work.logins?.[url.origin];
  if (isFor('URL') && setting('TOKEN')) login ??= `Token ${setting('TOKEN')}`;
  if (isFor('URL') && setting('USER'))
    login ??= await signIn(serverUrlOf(setting('URL')), setting('USER'), setting('PASSWORD'));
  if (isFor('DATA_URL')) login ??= basicLogin(setting('DATA_USER'), setting('DATA_PASSWORD'));
  return login ? { Authorization: login } : {};
}

export class AlyxClient {
  private constructor(
    private readonly server: URL,
    private readonly login: Record<string, string>,
    private readonly work: Work,
  ) {}

  static async connect(typed: string, work: Work): Promise<AlyxClient> {
    const server = serverUrlOf(typed);
    return new AlyxClient(server, await loginFor(server, work), work);
  }

  async record(route: string, change?: Parts): Promise<Parts> {
    const answer = await this.send(route, change && 'PATCH', change);
    if (isObject(answer)) return answer;
    throw this.notAlyx();
  }

  create(route: string, records: Parts | Parts[]): Promise<unknown> {
    return this.send(route, 'POST', records);
  }

  async remove(route: string): Promise<void> {
    await this.send(route, 'DELETE');
  }

  uncancellable(): AlyxClient {
    const cancellation = new AbortController().signal;
    return new AlyxClient(this.server, this.login, { ...this.work, cancellation });
  }

  /** Every page. Behind a proxy the link to the next may name another host, so only its query counts. */
  async list(route: string, query: URLSearchParams): Promise<Parts[]> {
    const records: Parts[] = [];
    for (let search = `?${query.toString()}`; ;) {
      const page = await this.send(route + search);
      const { results, next } = isObject(page) ? page : { results: page, next: null };
      if (!Array.isArray(results) || !results.every(isObject)) throw this.notAlyx();
      for (const each of results) records.push(each);
      if (typeof next !== 'string' || results.length === 0) return records;
      if (records.length > MAX_RECORDS)
        throw new InputError(`Over ${MAX_RECORDS} ${route} match. Narrow the search.`);
      search = new URL(next, this.server).search;
    }
  }

  private notAlyx(): InputError {
    return new InputError(`${this.server.origin} does not answer as Alyx does. Check the address.`);
  }

  private async send(route: string, method = 'GET', body?: unknown): Promise<unknown> {
    this.work.cancellation.throwIfAborted();
    const headers = {
      ...this.login,
      Accept: 'application/json',
      'Content-Type': 'application/json',
    };
    const response = await ask(new URL(route, this.server), {
      headers,
      redirect: 'error',
      method,
      body: JSON.stringify(body),
    });
    if ([401, 403].includes(response.status)) {
      throw new InputError(
        `${this.server.origin} refused this. Use Headstage: Sign In to Alyx, or set HEADSTAGE_ALYX_URL and HEADSTAGE_ALYX_TOKEN.`,
      );
    }
    if (!response.ok)
      throw new InputError(
        `${this.server.origin} answered ${route} with status ${response.status}.`,
      );
    return response.json().catch(() => undefined) as Promise<unknown>;
  }
}
