// The event set of Ephys Link 0.x. Its builds differ in the unit of a target, and do not say so.
import { isObject } from '../../model/json';
import { type Fields, isFiniteNumber } from '../values';
import { AXES, type Dialect, type Drive, type Platform, type Position } from './dialect';
import type { Link } from './link';

export const TARGET_UNITS = ['mm', 'um'] as const;
export type TargetUnit = (typeof TARGET_UNITS)[number];

/** These servers drive only Sensapex uMp manipulators. */
const TRAVEL_MM: Position = { x: 20, y: 20, z: 20, w: 20 };
const CALIBRATION_SECONDS = 600;

const micrometres = (mm: number): number => Number((1000 * mm).toFixed(6));

export class Early implements Dialect {
  constructor(
    private readonly link: Link,
    private readonly units: { position?: TargetUnit; depth?: TargetUnit },
  ) {}

  async platform(): Promise<Platform> {
    const { manipulators: ids } = await this.call('get_manipulators', []);
    if (!Array.isArray(ids) || !ids.every(Number.isInteger)) {
      throw this.link.malformed('get_manipulators');
    }
    return { name: 'Ephys Link, early events', ids: ids.map(String), travelMm: TRAVEL_MM };
  }

  async position(id: string): Promise<Position> {
    const { position } = await this.call('get_pos', [Number(id)]);
    if (!Array.isArray(position) || position.length !== 4 || !position.every(isFiniteNumber)) {
      throw this.link.malformed('get_pos');
    }
    const [x, y, z, w] = position;
    return { x, y, z, w };
  }

  async move(drive: Drive): Promise<void> {
    const pos = AXES.map((axis) => this.inUnit(drive.to[axis], this.units.position));
    await this.drive('goto_pos', drive, { pos });
  }

  async moveDepth(drive: Drive): Promise<void> {
    await this.drive('drive_to_depth', drive, { depth: this.inUnit(drive.to.w, this.units.depth) });
  }

  async setInsideBrain(id: string, inside: boolean): Promise<void> {
    const { state } = await this.call('set_inside_brain', [{ manipulator_id: Number(id), inside }]);
    if (state !== inside) throw this.link.malformed('set_inside_brain');
  }

  async stopAll(): Promise<void> {
    if ((await this.link.ask('stop', [])) !== true) throw this.link.refusal('could not stop.');
  }

  setRegistered(id: string, isRegistered: boolean): Promise<void> {
    return this.order(isRegistered ? 'register_manipulator' : 'unregister_manipulator', id);
  }

  async setCanWrite(id: string, canWrite: boolean, hours: number): Promise<void> {
    const request = { manipulator_id: Number(id), can_write: canWrite, hours };
    const { state } = await this.call('set_can_write', [request]);
    if (state !== canWrite) throw this.link.malformed('set_can_write');
  }

  calibrate(id: string): Promise<void> {
    return this.order('calibrate', id, CALIBRATION_SECONDS);
  }

  bypassCalibration(id: string): Promise<void> {
    return this.order('bypass_calibration', id);
  }

  private inUnit(mm: number, unit?: TargetUnit): number {
    if (!unit) throw this.link.refusal('has no stated unit, so nothing was sent.');
    return unit === 'um' ? micrometres(mm) : mm;
  }

  /** The reply's position is in a unit of its own, and is not used. */
  private async drive(event: string, drive: Drive, target: object): Promise<void> {
    const speed = micrometres(drive.speedMmPerSecond);
    const request = { manipulator_id: Number(drive.id), ...target, speed };
    await this.call(event, [request], drive.timeoutSeconds);
  }

  private async order(event: string, id: string, seconds?: number): Promise<void> {
    this.link.requireSuccess(event, await this.link.ask(event, [Number(id)], seconds));
  }

  private async call(event: string, values: unknown[], seconds?: number): Promise<Fields> {
    const reply = await this.link.ask(event, values, seconds);
    if (!isObject(reply)) throw this.link.malformed(event);
    this.link.requireSuccess(event, reply.error);
    return reply;
  }
}
