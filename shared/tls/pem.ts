import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { Refusal } from '../errors.ts';
import { decodeText } from '../files/text.ts';
import { type Contents, WRONG_KEY_PASSWORD } from './contents.ts';

interface Block {
  readonly label: string;
  readonly text: string;
}

export function readPem(bytes: Buffer): Contents {
  const blocks = pemBlocks(bytes);
  return {
    certificates: blocks
      .filter(({ label }) => /^(X509 |TRUSTED )?CERTIFICATE$/.test(label))
      .map(({ text }) => new X509Certificate(text)),
    keys: blocks
      .filter(({ label }) => label.endsWith('PRIVATE KEY'))
      .map(({ text }) => ({ open: (password) => openKey(text, password) })),
  };
}

/** Each is tidied, since OpenSSL takes no indentation. Text between them is passed over. */
export function pemBlocks(bytes: Buffer): Block[] {
  const blocks: Block[] = [];
  let open: { readonly label: string; readonly lines: string[] } | undefined;
  // Files that were joined may lack the line end between them.
  const text = decodeText(bytes).text.replaceAll('-----BEGIN ', '\n$&');
  for (const line of text.split(/\r\n?|\n/).map((raw) => raw.trim())) {
    const label = /^-----BEGIN (.+)-----$/.exec(line)?.[1];
    if (label && open) break;
    if (label) open = { label, lines: [] };
    if (line) open?.lines.push(line.startsWith('DEK-Info:') ? `${line}\n` : line);
    if (open && line === `-----END ${open.label}-----`) {
      blocks.push({ label: open.label, text: `${open.lines.join('\n')}\n` });
      open = undefined;
    }
  }
  if (open) throw new Refusal(`its ${open.label} has no END line. Is it cut short?`);
  return blocks;
}

function openKey(key: string, password: string | undefined): KeyObject {
  try {
    return createPrivateKey({ key, passphrase: password ?? '' });
  } catch {
    throw new Refusal(key.includes('ENCRYPTED') ? WRONG_KEY_PASSWORD : 'its private key is damaged.');
  }
}
