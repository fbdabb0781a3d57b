/**
 * Decodes bytes that were stored as their differences from the byte `stride` before, and then deflated.
 * @param {number} stride
 * @param {string} base64
 * @returns {Promise<Uint8Array>}
 */
export async function unpack(stride, base64) {
  const deflated = new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]);
  const stream = deflated.stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  for (let index = stride; index < bytes.length; index++) bytes[index] += bytes[index - stride];
  return bytes;
}
