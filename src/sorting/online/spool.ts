// Labelled spikes wait on disk, so that memory does not grow while a recording is followed.
import { closeSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { explainFileError } from '../../formats/containers/files';
import type { LabelledSpike } from './electrode';

/** The sample, the id and the electrode come before the features. */
const HEAD_VALUES = 3;
const BUFFER_RECORDS = 2048;

export class Spool {
  count = 0;
  private readonly descriptor: number;
  private readonly width: number;
  private readonly buffer: Float64Array;
  private buffered = 0;

  constructor(
    private readonly path: string,
    mostFeatures: number,
  ) {
    this.descriptor = openSync(path, 'wx+');
    this.width = HEAD_VALUES + mostFeatures;
    this.buffer = new Float64Array(BUFFER_RECORDS * this.width);
  }

  add(electrode: number, { sample, id, features }: LabelledSpike): void {
    this.buffer.set([sample, id, electrode, ...features], this.buffered * this.width);
    this.count++;
    if (++this.buffered === BUFFER_RECORDS) this.flush();
  }

  private flush(): void {
    const bytes = new Uint8Array(this.buffer.buffer, 0, 8 * this.buffered * this.width);
    try {
      for (let done = 0; done < bytes.length;) done += writeSync(this.descriptor, bytes, done);
    } catch (error) {
      throw explainFileError(error, dirname(this.path));
    }
    this.buffered = 0;
  }

  /** The features run on into whatever fills the record, and last until the next read. */
  read(index: number): { sample: number; id: number; electrode: number; features: Float64Array } {
    if (this.buffered > 0) this.flush();
    const { buffer, width } = this;
    readSync(this.descriptor, buffer, 0, 8 * width, 8 * width * index);
    return {
      sample: buffer[0],
      id: buffer[1],
      electrode: buffer[2],
      features: buffer.subarray(HEAD_VALUES, width),
    };
  }

  remove(): void {
    closeSync(this.descriptor);
    rmSync(this.path, { force: true });
  }
}
