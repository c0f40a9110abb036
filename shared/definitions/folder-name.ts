/** Says why a host's or a server's name cannot be one folder's name, or one half of `host/server`. */
export function folderNameFault(name: string): string | undefined {
  if (['', '.', '..', '*'].includes(name)) return "the name cannot be empty, '*', '.' or '..'";
  if (/[/\\\p{Cc}]/u.test(name))
    return 'the name is used for a folder, so it cannot have a slash or a control character';
  return Buffer.byteLength(name) > 200 ? 'the name cannot be longer than 200 bytes' : undefined;
}
