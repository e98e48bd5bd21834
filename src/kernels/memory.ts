// The kernels' memory, handed out like a stack. Files are read straight into it and steps work
// in place there, so a sample is not copied on its way to a kernel.

const PAGE_BYTES = 65_536;
const MAX_PAGES = 16_384;
const CACHE_LINE_BYTES = 64;

// Shared only because growing an unshared memory would detach every array in use.
export const memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });

/** V8 gives this memory a new buffer object whenever any shared memory of the thread grows. */
const ownBuffers = new WeakSet<ArrayBufferLike>();
let top = PAGE_BYTES;

interface ArrayType<T> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

/** Returns an array that is not cleared, and that is valid until its `withScratch` returns. */
export type Allocate = <T>(type: ArrayType<T>, length: number) => T;

const allocate: Allocate = (type, length) => {
  const start = top;
  const end = start + length * type.BYTES_PER_ELEMENT;
  const missingBytes = end - memory.buffer.byteLength;
  if (missingBytes > 0) memory.grow(Math.ceil(missingBytes / PAGE_BYTES));
  const { buffer } = memory;
  ownBuffers.add(buffer);
  top = Math.ceil(end / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
  return new type(buffer, start, length);
};

/** `work` must be synchronous, and must copy out whatever it returns. */
export function withScratch<T>(work: (allocate: Allocate) => T): T {
  const mark = top;
  try {
    return work(allocate);
  } finally {
    top = mark;
  }
}

/** For arrays that outlast a call. Holds are released in the reverse of the order they were taken in. */
export function holdScratch(): { allocate: Allocate; release: () => void } {
  const mark = top;
  return { allocate, release: () => (top = mark) };
}

export function copyToScratch<T extends { set(values: ArrayLike<number>): void }>(
  from: Allocate,
  type: ArrayType<T>,
  values: ArrayLike<number>,
): T {
  const array = from(type, values.length);
  array.set(values);
  return array;
}

/** Whether a kernel can write to this array directly. */
export function isKernelBlock(array: Float32Array | Float64Array): boolean {
  return array instanceof Float32Array && ownBuffers.has(array.buffer);
}
