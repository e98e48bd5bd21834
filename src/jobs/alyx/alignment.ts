// Posts a shank's saved channel locations as ibllib registers them: a trajectory, and its channels.
import { mkdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { EARLIER_FOLDER, readHistory } from '../../atlas/alignment';
import { type Atlas, isAllenSpace, loadAtlas } from '../../atlas/atlas';
import { insertionAlong } from '../../atlas/insertion';
import { readLocationsFile } from '../../formats/channelLocations';
import { writeAtomically } from '../../formats/containers/atomicWrite';
import { type Parts } from '../../formats/sidecar';
import type { LocatedShank } from '../../model/atlasChannels';
import { InputError, messageOf } from '../../model/errors';
import { isObject } from '../../model/json';
import { plural } from '../../model/text';
import { ATLAS_OPTIONS, choiceOf } from '../atlasOptions';
import { defineJob } from '../job';
import { AlyxClient } from './client';
import { idOf, SERVER } from './options';

const PROVENANCE = 'Ephys aligned histology track';

function trajectoryOf(atlas: Atlas, { path, locations }: LocatedShank): Parts {
  const points = locations.map(({ xyzUm }) => xyzUm);
  const { entry, theta, phi, depth } = insertionAlong(atlas, { path, points });
  const [x, y, z] = entry;
  return { x, y, z, theta, phi, depth, roll: 0, coordinate_system: 'IBL-Allen' };
}

function isResolved({ json }: Parts): boolean {
  return isObject(json) && isObject(json.extended_qc) && !!json.extended_qc.alignment_resolved;
}

/** Alyx deletes a trajectory's channels with it, so both are kept first. */
async function keepEarlier(client: AlyxClient, trajectory: Parts, folder: string): Promise<string> {
  const id = idOf('The trajectory', String(trajectory.id));
  const channels = await client.list('channels', new URLSearchParams({ trajectory_estimate: id }));
  const path = join(folder, EARLIER_FOLDER, `alyx_${id}.json`);
  mkdirSync(dirname(path), { recursive: true });
  writeAtomically(path, (append) => append(JSON.stringify({ trajectory, channels }, null, 2)));
  return path;
}

export const postAlignment = defineJob({
  name: 'alyx post-alignment',
  title: 'Post an Alignment to Alyx',
  summary: "Register a shank's saved channel locations with its probe insertion on Alyx.",
  writes: true,
  options: {
    path: {
      type: 'path',
      placeholder: 'LOCATIONS',
      pathKind: 'file',
      positional: true,
      required: true,
      help: 'A saved channel_locations.json.',
    },
    ...SERVER,
    insertion: {
      type: 'text',
      placeholder: 'PID',
      required: true,
      help: "The probe insertion's id.",
    },
    atlas: ATLAS_OPTIONS.atlas,
    resolution: ATLAS_OPTIONS.resolution,
    lines: {
      type: 'flag',
      help: "Post the reference lines too. They hold only if the track is the insertion's own picks.",
    },
    replace: { type: 'flag', help: 'Replace the alignment that the insertion has.' },
  },
  async run(options, work) {
    const [insertion, path] = [idOf('--insertion', options.insertion), resolve(options.path)];
    const shank = readLocationsFile(path);
    const atlas = await loadAtlas(
      choiceOf({ ...options, scaling: undefined, bregma: undefined }),
      work,
    );
    if (!isAllenSpace(atlas.grid))
      throw new InputError(
        `${options.atlas}: Alyx takes places in the Allen atlas. Name that one.`,
      );
    const place = trajectoryOf(atlas, shank);
    const lines = options.lines ? readHistory(dirname(path), shank.number) : {};

    const client = await AlyxClient.connect(options.server, work);
    if (isResolved(await client.record(`insertions/${insertion}`)))
      throw new InputError(
        `The alignment of ${insertion} is resolved on Alyx, and is left as it is.`,
      );
    const subject = { probe_insertion: insertion, provenance: PROVENANCE };
    const earlier = (await client.list('trajectories', new URLSearchParams(subject))).at(0);
    if (earlier && !options.replace)
      throw new InputError(`${insertion} has an alignment on Alyx already. Give --replace.`);
    const kept = earlier && (await keepEarlier(client, earlier, dirname(path)));

    // From here on it is not cancelled, which would leave the insertion without channels.
    const writer = client.uncancellable();
    try {
      if (earlier) await writer.remove(`trajectories/${String(earlier.id)}`);
      const json = { ...(isObject(earlier?.json) && earlier.json), ...lines };
      const created = await writer.create('trajectories', {
        ...place,
        ...subject,
        chronic_insertion: null,
        ...(Object.keys(json).length > 0 && { json }),
      });
      const trajectory = idOf('The trajectory', String(isObject(created) && created.id));
      const channels = shank.locations.map(
        ({ xyzUm: [x, y, z], axialUm, lateralUm, regionId }) => ({
          ...{ x, y, z, axial: axialUm, lateral: lateralUm },
          brain_region: regionId,
          trajectory_estimate: trajectory,
        }),
      );
      await writer.create('channels', channels);
      const result = { trajectory, channels: channels.length, replaced: kept ?? null };
      return { result, warnings: atlas.warnings };
    } catch (error) {
      const copy = kept ? ` The earlier one is kept in ${kept}.` : '';
      throw new InputError(
        `${messageOf(error)} The alignment on Alyx may be incomplete: post it again with --replace.${copy}`,
      );
    }
  },
  *lines({ trajectory, channels, replaced }) {
    yield `Posted ${plural(channels, 'channel')} as trajectory ${trajectory}.`;
    if (replaced) yield `The one that it replaces is kept in ${replaced}.`;
  },
});
