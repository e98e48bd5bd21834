// Who holds a lock, so that one left by a killed process need not be waited for.
import { hostname } from 'node:os';
import { readText } from './files';

export function thisProcess(): { hostname: string; pid: number } {
  return { hostname: hostname(), pid: process.pid };
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Whether a file names a process of this machine that has ended. False in any doubt. */
export function isAbandoned(path: string): boolean {
  try {
    const owner = JSON.parse(readText(path)) as ReturnType<typeof thisProcess>;
    return owner.hostname === hostname() && Number.isInteger(owner.pid) && !isRunning(owner.pid);
  } catch {
    return false;
  }
}
