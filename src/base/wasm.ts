/** The build embeds each binary as text, so that nothing is read from disk at run time. */
export function compileBase64(base64: string): WebAssembly.Module {
  const text = atob(base64);
  const binary = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) binary[at] = text.charCodeAt(at);
  return new WebAssembly.Module(binary);
}
