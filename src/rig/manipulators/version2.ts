// Ephys Link 2: every event takes exactly one text, and structures are JSON inside it.
import { isObject } from '../../model/json';
import { type Fields, isFiniteNumber, parsedJson } from '../values';
import { AXES, type Dialect, type Drive, type Platform, type Position } from './dialect';
import type { Link } from './link';

export class Version2 implements Dialect {
  constructor(private readonly link: Link) {}

  async platform(): Promise<Platform> {
    const version = await this.link.ask('get_version', ['']);
    if (typeof version !== 'string' || !version.startsWith('2.')) {
      throw this.link.refusal('is not of version 2. For a server from 2022, choose "early".');
    }
    const info = parsedJson(await this.link.ask('get_platform_info', ['']));
    if (!isObject(info) || typeof info.Name !== 'string') {
      throw this.link.malformed('get_platform_info');
    }
    const { Manipulators: ids } = await this.call('get_manipulators', '');
    if (!Array.isArray(ids) || !ids.every((id) => typeof id === 'string')) {
      throw this.link.malformed('get_manipulators');
    }
    const travelMm = this.vector('get_platform_info', info.Dimensions);
    return { name: `${info.Name}, Ephys Link ${version}`, ids, travelMm };
  }

  async position(id: string): Promise<Position> {
    return this.vector('get_position', (await this.call('get_position', id)).Position);
  }

  async move({ id, to, speedMmPerSecond, timeoutSeconds }: Drive): Promise<void> {
    const request = { ManipulatorId: id, Position: to, Speed: speedMmPerSecond };
    await this.call('set_position', JSON.stringify(request), timeoutSeconds);
  }

  async moveDepth({ id, to, speedMmPerSecond, timeoutSeconds }: Drive): Promise<void> {
    const request = { ManipulatorId: id, Depth: to.w, Speed: speedMmPerSecond };
    await this.call('set_depth', JSON.stringify(request), timeoutSeconds);
  }

  async setInsideBrain(id: string, isInside: boolean): Promise<void> {
    const request = JSON.stringify({ ManipulatorId: id, Inside: isInside });
    const { State: state } = await this.call('set_inside_brain', request);
    if (state !== isInside) throw this.link.malformed('set_inside_brain');
  }

  async stopAll(): Promise<void> {
    // Without its empty text, the event is neither run nor answered.
    this.link.requireSuccess('stop_all', await this.link.ask('stop_all', ['']));
  }

  /** After an error the other fields are zeros, which must never pass for a position. */
  private async call(event: string, value: string, seconds?: number): Promise<Fields> {
    const reply = parsedJson(await this.link.ask(event, [value], seconds));
    if (!isObject(reply)) throw this.link.malformed(event);
    this.link.requireSuccess(event, reply.Error ?? reply.error);
    return reply;
  }

  private vector(event: string, value: unknown): Position {
    if (!isObject(value) || !AXES.every((axis) => isFiniteNumber(value[axis]))) {
      throw this.link.malformed(event);
    }
    const { x, y, z, w } = value as Position;
    return { x, y, z, w };
  }
}
