// Describing a camera's files, and making the reference frame that its checks compare with.
import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { writeNewFile } from '../formats/containers/atomicWrite';
import { readVideoFacts } from '../formats/containers/mp4';
import { finishReplacing, replaceTogether } from '../formats/containers/replace';
import { InputError } from '../model/errors';
import { plural, significant } from '../model/text';
import { labelOf } from '../session/camera/cameras';
import { pinFronts, readFrameRecords } from '../session/camera/files';
import { FrameSource } from '../session/camera/frames';
import type { Region } from '../session/camera/pictures';
import {
  checkRegion,
  REFERENCE_FOLDER,
  referenceFiles,
  usualRegions,
} from '../session/camera/reference';
import { sessionAround } from '../session/folders';
import { defineJob, type Job } from './job';
import { provenanceOf } from './provenance';

export const FFMPEG_OPTION = {
  type: 'path',
  placeholder: 'FILE',
  isAdvanced: true,
  help: 'The ffmpeg program. The one on the PATH by default.',
} as const;

export const REFERENCE_FRAMES_OPTION = {
  type: 'path',
  placeholder: 'DIR',
  pathKind: 'folder',
  help: `The cameras' reference frames. The nearest ${REFERENCE_FOLDER} folder above the session by default.`,
} as const;

const VIDEO_OPTION = {
  type: 'path',
  positional: true,
  required: true,
  pathKind: 'file',
  placeholder: 'VIDEO',
  help: 'An MP4 file.',
} as const;

const cameraInfo = defineJob({
  name: 'camera info',
  title: 'Describe a Camera',
  summary: "Give a video's size and rate, and what the rig recorded of its frames.",
  options: { path: { ...VIDEO_OPTION, help: 'An MP4 file, or a file of its frame records.' } },
  run({ path }) {
    const label = /_([a-z]+)Camera\.[^/\\]*$/i.exec(path)?.[1].toLowerCase();
    const video = /\.mp4$/i.test(path) || !label ? readVideoFacts(resolve(path)) : undefined;
    const records = label ? readFrameRecords(dirname(resolve(path)), label) : undefined;
    if (!video && records?.files.length === 0)
      throw new InputError(`${path}: no record of frames is there. Check the path.`);
    const { counter, pinWords, cameraSeconds, hostSeconds } = records ?? {};
    const last = counter?.at(-1) ?? -1;
    const result = {
      label,
      video,
      frameCounter: counter && { count: counter.length, last, dropped: last + 1 - counter.length },
      pins: pinWords && [1, 2, 3, 4].map((pin) => pinFronts(pinWords, pin)),
      cameraSeconds,
      hostSeconds,
    };
    return Promise.resolve({ result, warnings: records?.warnings ?? [] });
  },
  *lines({ video, frameCounter, pins, cameraSeconds }) {
    if (video)
      yield `${plural(video.frames, 'frame')} of ${video.width} by ${video.height} at ${significant(video.framesPerSecond, 5)} Hz, in ${video.codec}`;
    if (frameCounter)
      yield `${plural(frameCounter.count, 'count')}, with ${frameCounter.dropped} frames dropped`;
    if (cameraSeconds) yield plural(cameraSeconds.length, 'timestamp');
    if (pins)
      yield `Fronts on pins 1 to 4: ${pins.map(({ indices }) => indices.length).join(', ')}`;
  },
});

const REGION_OPTION = { type: 'text', placeholder: 'LEFT,TOP,WIDTH,HEIGHT' } as const;

const cameraReference = defineJob({
  name: 'camera reference',
  title: "Make a Camera's Reference Frame",
  summary: 'Save a frame of a well-placed camera, for later sessions to be compared with.',
  writes: true,
  options: {
    path: VIDEO_OPTION,
    out: {
      type: 'path',
      placeholder: 'DIR',
      pathKind: 'folder',
      help: `Where to keep it. ${REFERENCE_FOLDER} in the subject's folder by default.`,
    },
    camera: {
      type: 'text',
      placeholder: 'NAME',
      help: "The camera, like left. From the file's name by default.",
    },
    frame: { type: 'count', placeholder: 'N', help: 'The frame. The middle one by default.' },
    patch: { ...REGION_OPTION, help: 'What stays in view, such as the face, in pixels.' },
    wheel: { ...REGION_OPTION, help: 'Where the wheel is, in pixels.' },
    overwrite: { type: 'flag', default: false, help: 'Replace the reference of this camera.' },
    ffmpeg: FFMPEG_OPTION,
  },
  async run(options, { cancellation }) {
    const path = resolve(options.path);
    const [video, session] = [readVideoFacts(path), sessionAround(path)];
    const label = options.camera?.toLowerCase() ?? labelOf(path) ?? '';
    if (!/^\w+$/.test(label))
      throw new InputError(
        `${path}: its name does not say which camera it is. Give --camera, like left.`,
      );
    const frame = options.frame ?? video.frames >> 1;
    if (frame >= video.frames)
      throw new InputError(
        `${path}: it has ${plural(video.frames, 'frame')}. Give a lower --frame.`,
      );
    const usual = usualRegions(label, video);
    const [patch, wheel] = (['patch', 'wheel'] as const).map((name): Region | undefined => {
      const [left, top, width, height] = options[name]?.split(',').map(Number) ?? [];
      return options[name]
        ? checkRegion({ left, top, width, height }, video, `--${name}`)
        : usual[name];
    });
    const isUnderSubject = session && /\d{4}-\d\d-\d\d$/.test(dirname(session));
    const folder = resolve(
      options.out ??
        join(
          isUnderSubject ? dirname(dirname(session)) : (session ?? dirname(path)),
          REFERENCE_FOLDER,
        ),
    );
    const [picture] = new FrameSource(video, cancellation, options.ffmpeg).at([frame]);
    const provenance = provenanceOf({
      job: 'camera reference',
      options,
      inputs: [path],
      outputs: [`frames_${label}.npy`],
    });
    const files = [...referenceFiles(label, picture, { patch, wheel, provenance })].map(
      ([name, bytes]) => ({ path: join(folder, name), bytes }),
    );
    finishReplacing(files[0].path);
    if (!options.overwrite && existsSync(files[0].path))
      throw new InputError(`${files[0].path}: this file exists. Use --overwrite to replace it.`);
    mkdirSync(folder, { recursive: true });
    await replaceTogether(
      files.map((file) => file.path),
      (temporaries) => {
        files.forEach(({ bytes }, at) => writeNewFile(temporaries[at], (append) => append(bytes)));
      },
    );
    return { result: { label, frame, folder, patch, wheel }, warnings: [], outputs: [folder] };
  },
  lines: ({ label, frame, folder }) => [
    `Saved frame ${frame} to ${folder}, as the reference of the ${label} camera.`,
  ],
});

export const CAMERA_JOBS: Job[] = [cameraInfo, cameraReference];
