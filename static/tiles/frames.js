/** Reads a tile as it travels: its header's length, the header in JSON, then a zlib stream. */

const ARRAYS = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};
const text = new TextDecoder();

/**
 * @typedef {object} Frame
 * @property {string} key
 * @property {() => Promise<{ value: any, bytes: number }>} decode
 */

/** @param {ArrayBuffer} buffer @returns {Frame} */
export function readFrame(buffer) {
  const length = new DataView(buffer).getUint32(0, true);
  /** @type {{ key: string, type: keyof typeof ARRAYS | "json", shape: number[] }} */
  const { key, type, shape } = JSON.parse(text.decode(new Uint8Array(buffer, 4, length)));
  return {
    key,
    async decode() {
      const data = await inflate(new Uint8Array(buffer, 4 + length));
      // Parsed JSON takes a few times the room of its text.
      if (type === "json") return { value: JSON.parse(text.decode(data)), bytes: 3 * data.length };
      return { value: { shape, values: new ARRAYS[type](data.buffer) }, bytes: data.length };
    },
  };
}

/** One that came inside JSON. @param {string} base64 */
export function frameIn(base64) {
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return readFrame(bytes.buffer);
}

/** @param {Uint8Array<ArrayBuffer>} packed */
async function inflate(packed) {
  const stream = new DecompressionStream("deflate");
  const writer = stream.writable.getWriter();
  // A failure reaches the reader too, and is reported from there.
  writer.write(packed).catch(() => {});
  writer.close().catch(() => {});
  const reader = stream.readable.getReader();
  const parts = [];
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    parts.push(part.value);
  }
  const joined = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}
