// The rigs that this machine controls, and this machine as a rig.
import type * as vscode from 'vscode';
import { InputError, messageOf } from '../../model/errors';
import { isObject } from '../../model/json';
import { REPLY_SECONDS, resultLine, tellRigs } from '../../rig/messages/controller';
import { openEphysActions } from '../../rig/messages/openEphysActions';
import { RemoteRig } from '../../rig/messages/remoteRig';
import { Responder } from '../../rig/messages/responder';
import { parseToken } from '../../rig/messages/tokens';
import { composeMessage, type Message, statusNamed, TOKEN_REQUEST } from '../../rig/messages/wire';
import { type Fields, isFiniteNumber, parsedJson } from '../../rig/values';
import { showFailure } from '../notifications';
import { type Actions, Device, type Row, textOf } from './device';
import { askText, confirm, inform } from './questions';

const TOKEN_KEY = 'headstage.alyxToken';

export interface MessageServices {
  secrets: vscode.SecretStorage;
  log: vscode.LogOutputChannel;
}

async function storedToken({ secrets }: MessageServices): Promise<Message | undefined> {
  const text = await secrets.get(TOKEN_KEY);
  return text === undefined ? undefined : parseToken('The stored token', text);
}

async function keepToken({ secrets }: MessageServices, token: Message): Promise<void> {
  await secrets.store(TOKEN_KEY, JSON.stringify(token.values));
}

async function askData(): Promise<unknown> {
  const validateInput = (typed: string): string | undefined =>
    parsedJson(typed || 'null') === undefined ? 'This is not JSON.' : undefined;
  return parsedJson((await askText('Data to send, as JSON; or none', { validateInput })) || 'null');
}

export class RigsDevice extends Device {
  private readonly rigs: RemoteRig[];
  private readonly states = new Map<RemoteRig, Pick<Row, 'description' | 'isTrouble'>>();
  private sending = new AbortController();

  constructor(
    private readonly settings: Fields,
    private readonly services: MessageServices,
  ) {
    super();
    const listed: unknown[] = Array.isArray(settings.rigs) ? settings.rigs : [];
    this.rigs = listed.filter(isObject).map(({ name, uri }) => {
      const rig = new RemoteRig(textOf(name) ?? String(uri), textOf(uri) ?? '');
      rig.onNews = (news) => this.note(rig, news, /dropped|malformed|^sent error/.test(news));
      rig.onToken = (token) => void keepToken(services, token).catch(showFailure);
      return rig;
    });
  }

  row(): Row {
    const children = this.rigs.map((rig, index) => ({
      key: String(index),
      label: rig.name,
      icon: 'server',
      description: 'not asked yet',
      ...this.states.get(rig),
      actions: this.actions([rig]),
    }));
    const description = this.settings.sequential === true ? 'in order' : 'at once';
    const actions = this.actions(this.rigs);
    return { key: 'rigs', label: 'Rigs', description, icon: 'broadcast', children, actions };
  }

  dispose(): void {
    this.sending.abort();
    for (const rig of this.rigs) rig.close();
  }

  private actions(rigs: RemoteRig[]): Actions {
    const send = (...parts: Parameters<typeof composeMessage>): Promise<void> =>
      this.tell(rigs, composeMessage(...parts));
    const names = rigs.map((rig) => rig.name).join(', ');
    const end = async (name: 'stop' | 'interrupt', action: string): Promise<void> => {
      await confirm(`This ends the experiment on ${names}.`, action);
      await send(name, {});
    };
    return {
      Status: () => send('status', {}),
      Info: () => send('info', {}),
      'Init...': async () => send('init', { data: await askData() }),
      'Start...': async () => {
        const expRef = (await askText('The experiment, like 2026-01-31_1_M12')).trim() || undefined;
        await send('start', { expRef, data: await askData() });
      },
      Stop: () => end('stop', 'Stop'),
      Interrupt: () => end('interrupt', 'Interrupt'),
      'Clean Up': () => send('cleanup', {}),
      'Hand Over the Alyx Token': async () => {
        const token = (await storedToken(this.services)) ?? (await this.askToken());
        await confirm(`This sends the token, unencrypted, to ${names}.`, 'Send');
        await this.tell(rigs, token);
      },
      'Ask for Its Alyx Token': rigs.length === 1 && (() => this.tell(rigs, TOKEN_REQUEST)),
      'Forget the Alyx Token': async () => {
        await this.services.secrets.delete(TOKEN_KEY);
        inform('No Alyx token is stored now.');
      },
    };
  }

  private async askToken(): Promise<Message> {
    const url = await askText("Alyx's address, like https://alyx.example.org");
    const user = await askText('The user');
    const token = await askText('The token', { password: true });
    const message: Message = { name: 'alyx', values: [url, { [user]: { token } }] };
    await keepToken(this.services, message);
    return message;
  }

  private async tell(rigs: RemoteRig[], message: Message): Promise<void> {
    // A start that is still going from rig to rig must not follow behind a stop.
    const isEnding = message.name === 'stop' || message.name === 'interrupt';
    if (isEnding) {
      this.sending.abort();
      this.sending = new AbortController();
    }
    const waiting = { description: `waiting on ${message.name}` };
    for (const rig of rigs) this.states.set(rig, waiting);
    this.onChange();
    const { timeout, sequential } = this.settings;
    const results = await tellRigs(rigs, message, {
      replySeconds: isFiniteNumber(timeout) ? Math.min(timeout, 86_400) : REPLY_SECONDS,
      isSequential: sequential === true,
      signal: isEnding ? undefined : this.sending.signal,
    });
    results.forEach(({ outcome, problem, reply }, index) => {
      if (this.states.get(rigs[index]) !== waiting) return;
      const hasStatus = message.name === 'status' || message.name === 'info';
      const status = hasStatus && statusNamed(reply?.[0]);
      const details = message.name === 'info' ? ` ${JSON.stringify(reply?.[1])}` : '';
      const done = `${message.name} ${outcome === 'replied' ? 'done' : outcome}`;
      this.note(rigs[index], problem ?? (status ? status + details : done), problem !== undefined);
    });
    const failed = results.filter((result) => result.problem);
    if (failed.length > 0) throw new InputError(failed.map(resultLine).join(' '));
  }

  private note(rig: RemoteRig, text: string, isTrouble: boolean): void {
    this.services.log.info(`${rig.name}: ${text}`);
    if (this.states.get(rig)?.description?.startsWith('waiting') && /^(sent|asks)/.test(text))
      return;
    const time = new Date().toTimeString().slice(0, 8);
    this.states.set(rig, { description: `${text.slice(0, 300)}, ${time}`, isTrouble });
    this.onChange();
  }
}

export class ResponderDevice extends Device {
  private responder?: Responder;
  private fault?: string;

  constructor(
    private readonly settings: Fields,
    private readonly services: MessageServices,
  ) {
    super();
  }

  row(): Row {
    const { responder, fault } = this;
    const state = responder && [responder.status, responder.expRef].filter(Boolean).join(', ');
    return {
      key: 'responder',
      label: 'This rig',
      description: state ? `listening: ${state}` : (fault ?? 'not listening'),
      icon: 'radio-tower',
      isTrouble: fault !== undefined,
      actions: responder
        ? { 'Stop Listening': () => this.dispose() }
        : { Listen: () => this.listen() },
    };
  }

  dispose(): void {
    this.responder?.close();
    this.responder = undefined;
    this.onChange();
  }

  private async listen(): Promise<void> {
    const { services, settings } = this;
    const openEphys = textOf(settings.openEphys);
    const responder = new Responder({
      act: openEphys === undefined ? undefined : openEphysActions(openEphys),
      token: settings.shareToken === true ? await storedToken(services) : undefined,
      keepToken: (token) => keepToken(services, token),
      log: (line) => {
        services.log.info(line);
        this.onChange();
      },
    });
    try {
      await responder.listen(textOf(settings.uri) ?? '');
      [this.responder, this.fault] = [responder, undefined];
    } catch (error) {
      this.fault = messageOf(error);
      throw error;
    } finally {
      this.onChange();
    }
  }
}
