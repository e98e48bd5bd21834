// Loads the HDF5 library and stands between it and the disk. Left alone it prints its errors and
// carries on, refuses a file that is cut off or still being written, and reads missing bytes as 0.
import type { Stats } from 'node:fs';
import type * as H5wasm from 'h5wasm/node';
import { messageOf } from '../../model/errors';
import { isBrokenGlobalHeap } from './hdf5GlobalHeap';
import type { Superblock } from './hdf5Superblock';

export type Hdf5Module = typeof H5wasm.Module;

/** The library failed. The message is its innermost reason. */
export class Hdf5Error extends Error {}

/** A file as the library is to see it. */
export interface FileView {
  path: string;
  superblock: Superblock;
  /** How many reads have reached the disk. */
  reads: number;
}

interface Descriptor {
  fd: number;
  position: number;
}

type Transfer = (
  descriptor: Descriptor,
  heap: Int8Array,
  at: number,
  length: number,
  position?: number,
) => number;

/** The part of Emscripten's file system through which the library reaches the disk. */
interface FileSystem {
  ErrnoError: new (code: number) => Error;
  open: (path: string, ...options: unknown[]) => Descriptor;
  fstat: (fd: number) => Stats;
  getStream: (fd: number) => Descriptor;
  read: Transfer;
  write: Transfer;
}

interface Call {
  /** What the library has printed. */
  diagnostics: string;
  /** Why a read was denied to it. */
  refusal?: string;
  /** The library's own words for a failed write leave out the cause. */
  diskFault?: unknown;
  mayOpen?: string;
  view?: FileView;
}

const ERRNO = { accessDenied: 2, inputOutput: 29 };
/** By Emscripten's numbers. */
const WRITE_FAULTS: Record<number, string> = {
  19: 'your quota is used up',
  22: 'it would be larger than the disk allows',
  51: 'the disk is full',
};
const STANDARD_ERROR = 2;
const MAX_DIAGNOSTIC_CHARACTERS = 16_384;

/** The innermost reason of the first error. Later errors only follow from it. */
function failureOf({ diagnostics, refusal, diskFault }: Call): string | undefined {
  if (refusal) return refusal;
  const { errno = 0 } = (diskFault ?? {}) as { errno?: number };
  if (errno in WRITE_FAULTS) return WRITE_FAULTS[errno];
  if (!diagnostics) return undefined;
  const [firstStack] = diagnostics.split('HDF5-DIAG').filter(Boolean);
  const reasons = [...firstStack.matchAll(/\(\): (.*)/g)];
  return reasons.at(-1)?.[1].split(/[:,]/)[0] ?? 'unknown error';
}

export class Hdf5Library {
  private call?: Call;
  private readonly opened = new WeakMap<Descriptor, { view: FileView; serial: number }>();
  private serial = 0;

  constructor(
    readonly api: typeof H5wasm,
    readonly module: Hdf5Module,
  ) {
    const system = module.FS as unknown as FileSystem;
    this.interceptOpening(system);
    this.interceptTransfers(system);
  }

  get isRunning(): boolean {
    return this.call !== undefined;
  }

  /**
   * Runs library calls, and throws if one failed. They may open only the file named, so a link in
   * a file never leads to another. h5wasm's own throwing handler would leave the file open for good.
   */
  run<T>(work: () => T, mayOpen?: string | FileView): T {
    const outer = this.call;
    const call: Call =
      typeof mayOpen === 'object'
        ? { diagnostics: '', mayOpen: mayOpen.path, view: mayOpen }
        : { diagnostics: '', mayOpen };
    this.call = call;
    try {
      const result = work();
      if (failureOf(call) === undefined) return result;
    } catch (error) {
      throw new Hdf5Error(failureOf(call) ?? messageOf(error));
    } finally {
      this.call = outer;
    }
    throw new Hdf5Error(failureOf(call));
  }

  /** Lends `use` some of the library's memory, which is not cleared. */
  withMemory<T>(lengthBytes: number, use: (pointer: number) => T): T {
    const pointer = this.module._malloc(Math.max(1, lengthBytes));
    if (pointer === 0) throw new Hdf5Error(`no memory for ${lengthBytes} bytes`);
    try {
      return use(pointer);
    } finally {
      this.module._free(pointer);
    }
  }

  private interceptOpening(system: FileSystem): void {
    const { open, fstat } = system;
    system.open = (path, ...options) => {
      if (this.call && path !== this.call.mayOpen) throw new system.ErrnoError(ERRNO.accessDenied);
      const descriptor = open(path, ...options);
      const view = this.call?.view;
      if (view) this.opened.set(descriptor, { view, serial: ++this.serial });
      return descriptor;
    };
    system.fstat = (fd) => {
      const stats = fstat(fd);
      const opened = this.opened.get(system.getStream(fd));
      if (!opened) return stats;
      const size = Math.max(stats.size, opened.view.superblock.storedEndBytes);
      // With its true identity, a file opened again would share the first opening's stale cache.
      return Object.assign(stats, { size, dev: 0, ino: opened.serial });
    };
  }

  private interceptTransfers(system: FileSystem): void {
    const { read, write } = system;
    const refuse = (reason: string): never => {
      // Some calls fail without a word, and would seem to have found nothing.
      if (this.call) this.call.refusal = reason;
      throw new system.ErrnoError(ERRNO.inputOutput);
    };
    system.read = (descriptor, heap, at, length, position) => {
      const start = position ?? descriptor.position;
      const count = read(descriptor, heap, at, length, position);
      const view = this.opened.get(descriptor)?.view;
      if (!view) return count;
      if (count === 0 && length > 0) refuse('it lies past the end of the file');
      const bytes = Buffer.from(heap.buffer, at, count);
      if (view.superblock.hasUsualSizes && isBrokenGlobalHeap(bytes, view.path, start)) {
        refuse('its text is garbled');
      }
      view.reads++;
      const { offsetBytes, asClosed } = view.superblock;
      const from = Math.max(start, offsetBytes);
      const to = Math.min(start + count, offsetBytes + asClosed.length);
      if (from < to) {
        heap.set(asClosed.subarray(from - offsetBytes, to - offsetBytes), at + from - start);
      }
      return count;
    };
    system.write = (descriptor, heap, at, length, position) => {
      if (!this.call || descriptor.fd !== STANDARD_ERROR) {
        try {
          return write(descriptor, heap, at, length, position);
        } catch (error) {
          if (this.call) this.call.diskFault ??= error;
          throw error;
        }
      }
      if (this.call.diagnostics.length < MAX_DIAGNOSTIC_CHARACTERS) {
        this.call.diagnostics += Buffer.from(heap.buffer, at, length).toString('latin1');
      }
      return length;
    };
  }
}

/** Emscripten keeps the console.error that it finds on loading, and reports through it. */
async function importQuietly(): Promise<Hdf5Library> {
  const report = console.error.bind(console);
  const loaded: { library?: Hdf5Library } = {};
  console.error = (...parts: unknown[]) => {
    if (!loaded.library?.isRunning) report(...parts);
  };
  try {
    const api = await import('h5wasm/node');
    loaded.library = new Hdf5Library(api, await api.ready);
    return loaded.library;
  } finally {
    console.error = report;
  }
}

let loading: Promise<Hdf5Library> | undefined;
let ready: Hdf5Library | undefined;

export async function loadHdf5(): Promise<Hdf5Library> {
  return (ready ??= await (loading ??= importQuietly()));
}

/** For code that cannot wait, once its caller has. */
export function loadedHdf5(): Hdf5Library {
  if (ready) return ready;
  throw new Error('HDF5 is used before it is loaded.');
}
