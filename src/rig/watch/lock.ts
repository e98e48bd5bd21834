// One watcher a folder. Each leaves its name and then looks for others, so two never both go on.
import { randomUUID } from 'node:crypto';
import { existsSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { listFolder } from '../../formats/containers/files';
import { isRunning } from '../../formats/containers/owner';
import { InputError } from '../../model/errors';
import { FOLDERS } from './folders';

const RENEW_MILLISECONDS = 5000;
/** For a holder on another machine, or one whose process number has been used again. */
const STALE_MILLISECONDS = 10 * 60_000;

export class FolderLock {
  private readonly path: string;
  private renewedAt = Date.now();

  constructor(private readonly base: string) {
    const folder = join(base, FOLDERS.locks);
    const host = encodeURIComponent(hostname());
    this.path = join(folder, `${host}@${process.pid}@${randomUUID()}`);
    writeFileSync(this.path, '');
    const now = statSync(this.path).mtimeMs;
    for (const { name, path } of listFolder(folder).filter((each) => each.path !== this.path)) {
      const [itsHost, pid] = name.split('@');
      const age = now - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
      const isEarlierSelf = Number(pid) === process.pid && age > 1000 * process.uptime();
      const isGone = itsHost === host && (isEarlierSelf || !isRunning(Number(pid)));
      if (isGone || age > STALE_MILLISECONDS) {
        rmSync(path, { force: true });
        continue;
      }
      this.release();
      throw new InputError(`${base}: process ${pid} on ${itsHost} is watching it. End that first.`);
    }
  }

  /** Cheap enough for inner loops. A watcher that slept and was replaced ends here. */
  renew(): void {
    if (Date.now() - this.renewedAt < RENEW_MILLISECONDS) return;
    if (!existsSync(this.path)) throw new LockLost(`${this.base}: another watcher took it over.`);
    this.renewedAt = Date.now();
    utimesSync(this.path, new Date(), new Date());
  }

  release(): void {
    rmSync(this.path, { force: true });
  }
}

export class LockLost extends Error {}
