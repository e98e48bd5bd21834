// What an MP4 file says of its video, without decoding any.
import { createFile, Log, MP4BoxBuffer } from 'mp4box';
import { InputError } from '../../model/errors';
import { fileSize, type OpenFile, withFile } from './files';

/** Over nine hours at 150 frames a second. */
const MAX_FRAMES = 5_000_000;
const MAX_INDEX_BYTES = 256 * 2 ** 20;
const INDEX_BOXES = ['ftyp', 'moov', 'moof'];

export interface Video {
  path: string;
  frames: number;
  framesPerSecond: number;
  width: number;
  height: number;
  codec: string;
}

/** The boxes that describe the samples, without those that hold them. */
function indexOf(file: OpenFile, size: number): Buffer {
  const boxes: Buffer[] = [];
  for (let [position, held] = [0, 0]; position + 8 <= size;) {
    const head = file.read(position, Math.min(16, size - position));
    const [short, type] = [head.readUInt32BE(0), head.toString('latin1', 4, 8)];
    const length = short === 1 ? Number(head.readBigUInt64BE(8)) : short || size - position;
    if (length < 8 || position + length > size)
      throw new RangeError('it is cut off, or is no MP4 file');
    if (INDEX_BOXES.includes(type)) {
      if ((held += length) > MAX_INDEX_BYTES)
        throw new RangeError('its index is past the limit of 256 MiB');
      boxes.push(file.read(position, length));
    }
    position += length;
  }
  return Buffer.concat(boxes);
}

/** The parser makes an object for each sample that a box claims. */
function checkCounts(index: Buffer): void {
  for (const [type, offset] of [
    ['stsz', 12],
    ['trun', 8],
  ] as const) {
    for (let at = index.indexOf(type); at >= 0; at = index.indexOf(type, at + 1)) {
      if (index.readUInt32BE(at + offset) > MAX_FRAMES)
        throw new RangeError(`it is past the limit of ${MAX_FRAMES} frames`);
    }
  }
}

export function readVideoFacts(path: string): Video {
  try {
    const index = withFile(path, (file) => indexOf(file, fileSize(path) ?? 0));
    checkCounts(index);
    const parser = createFile();
    // The parser would print a line for each box that it passes over.
    Log.error = parser.onError = () => undefined;
    parser.appendBuffer(MP4BoxBuffer.fromArrayBuffer(Uint8Array.from(index).buffer, 0));
    const track = parser.moov && parser.getInfo().videoTracks[0];
    if (!track?.video || !(track.nb_samples > 0 && track.samples_duration > 0))
      throw new RangeError('it has no index of video frames');
    const { nb_samples: frames, samples_duration: duration, timescale, video, codec } = track;
    return {
      path,
      frames,
      framesPerSecond: (frames * timescale) / duration,
      width: video.width,
      height: video.height,
      codec,
    };
  } catch (error) {
    if (!(error instanceof RangeError || error instanceof TypeError)) throw error;
    const cause =
      error instanceof RangeError && !('code' in error) ? error.message : 'its index is damaged';
    throw new InputError(`${path}: ${cause}. Copy it again, or convert it to MP4 with ffmpeg.`);
  }
}
