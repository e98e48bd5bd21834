// Each is well above real use; docs/formats.md lists them. A file past one is refused at once.
export const MAX_CHANNELS = 65_536;
export const MAX_SAMPLE_RATE_HZ = 1e7;
/** A header, a text file of settings, or one table of metadata. */
export const MAX_HEADER_BYTES = 16 * 2 ** 20;
/** One compressed chunk, once unpacked. */
export const MAX_CHUNK_BYTES = 512 * 2 ** 20;
/** Levels of lists, objects or elements in JSON and XML. */
export const MAX_NESTING = 100;
export const MAX_GAPS = 20_000;
export const MAX_EVENTS = 20_000_000;
/** Spikes of one plate or array, which are held in memory to be measured. */
export const MAX_ARRAY_SPIKES = 100_000_000;
export const MAX_WAVEFORM_SAMPLES = 1_000_000;
/** Values that one `read` or `spikes` returns. */
export const MAX_READ_VALUES = 100_000_000;
/** Values in one saved CSV file: about 2 GB. */
export const MAX_CSV_VALUES = 250_000_000;

export function isSampleRate(hertz: number): boolean {
  return hertz >= 1e-3 && hertz <= MAX_SAMPLE_RATE_HZ;
}
