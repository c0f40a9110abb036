import forge from 'node-forge';
import { messageOf, Refusal } from '../../errors.ts';
import { WRONG_PASSWORD } from '../contents.ts';
import type { Unpacked } from './jobs.ts';

const { asn1, pkcs12, pki } = forge;

/** Node reads PKCS#12 only into a TLS context: with no aliases, no trust stores, and none of Java 8's ciphers. */
export function unpackPkcs12(store: Buffer, password: string): Unpacked {
  const bags = open(store, password).safeContents.flatMap(({ safeBags }) => safeBags);
  const isCertificate = ({ type }: forge.pkcs12.Bag): boolean => type === pki.oids.certBag;
  return {
    keys: bags.filter((bag) => !isCertificate(bag)).map(keyOf),
    certificates: bags
      .filter(isCertificate)
      .map((bag) => (bag.cert ? pki.certificateToAsn1(bag.cert) : bag.asn1))
      .map((certificate) => forge.util.encode64(asn1.toDer(certificate).getBytes())),
  };
}

/** The library understands only RSA, and leaves any other key or certificate as ASN.1. */
function keyOf(bag: forge.pkcs12.Bag): Unpacked['keys'][number] {
  const { friendlyName } = bag.attributes as { friendlyName?: string[] };
  const info = bag.key ? pki.wrapRsaPrivateKey(pki.privateKeyToAsn1(bag.key)) : bag.asn1;
  return { alias: friendlyName?.[0], key: pki.privateKeyInfoToPem(info) };
}

function open(store: Buffer, password: string): forge.pkcs12.Pkcs12Pfx {
  let whole: forge.asn1.Asn1;
  try {
    whole = asn1.fromDer(store.toString('latin1'));
  } catch {
    throw new Refusal('it is cut short, or is not PEM, PKCS#12 or JKS.');
  }
  try {
    return pkcs12.pkcs12FromAsn1(whole, false, password);
  } catch (error) {
    const reason = messageOf(error);
    if (reason.includes('MAC could not be verified')) throw new Refusal(WRONG_PASSWORD);
    if (reason.includes('not an PKCS#12')) throw new Refusal('it is not PEM, PKCS#12 or JKS.');
    if (/unsupported|not supported/i.test(reason)) {
      throw new Refusal(
        `it has a cipher or an entry that Reeve cannot read (${reason}) ` +
          'Convert it: openssl pkcs12 -legacy -in FILE -out FILE.pem',
      );
    }
    return openWithUtf8(whole, password);
  }
}

/** The check, which has passed, takes a password in UTF-16, and AES in UTF-8. The library uses one for both. */
function openWithUtf8(whole: forge.asn1.Asn1, password: string): forge.pkcs12.Pkcs12Pfx {
  try {
    const unchecked = { ...whole, value: whole.value.slice(0, 2) };
    if (!/\P{ASCII}/u.test(password)) throw new Refusal(WRONG_PASSWORD);
    return pkcs12.pkcs12FromAsn1(unchecked, false, forge.util.encodeUtf8(password));
  } catch {
    throw new Refusal("it cannot be decrypted. Each of its keys must have the store's password.");
  }
}
