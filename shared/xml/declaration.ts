const DECLARED_ENCODING = /^(\uFEFF?<\?xml[^>]*\sencoding\s*=\s*["'])([\w.:-]+)/;

export function declaredEncoding(bytes: Uint8Array): string | undefined {
  return DECLARED_ENCODING.exec(Buffer.from(bytes.subarray(0, 200)).toString('latin1'))?.[2];
}

/** Text that is to be saved as UTF-8, which its declaration must then say. */
export function declaringUtf8(text: string): string {
  return text.replace(DECLARED_ENCODING, (whole, start: string, name: string) =>
    /^utf-8$/i.test(name) ? whole : `${start}UTF-8`,
  );
}
