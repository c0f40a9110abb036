import type { X509Certificate } from 'node:crypto';
import type { SubjectDecoder } from '../spec/realm-settings.ts';

/** A certificate's user: its subject as RFC 2253 writes it, or what the decoder takes from that. May be empty. */
export function userOf(certificate: Pick<X509Certificate, 'subject'>, decoder?: SubjectDecoder): string {
  // Node gives one escaped part a line, the most general first, and nothing for an empty subject.
  const parts = ((certificate.subject as string | undefined) ?? '').split('\n').reverse();
  if (!decoder) return parts.map((part) => part.replaceAll(' + ', '+')).join(',');
  const prefix = `${decoder.attribute}=`.toLowerCase();
  const values = parts
    .flatMap((part) => part.split(' + '))
    .filter((pair) => pair.toLowerCase().startsWith(prefix))
    .map((pair) => pair.slice(prefix.length).replace(/\\([^0-9A-F])/g, '$1'));
  if (decoder.reverse) values.reverse();
  return values.slice(decoder.start, decoder.start + decoder.most).join(decoder.joiner);
}
