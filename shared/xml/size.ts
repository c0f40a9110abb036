import { Refusal } from '../errors.ts';

export const MAX_XML_SIZE = 8 * 1024 * 1024;

export function refuseOversize(size: number, fileName: string): void {
  if (size > MAX_XML_SIZE) {
    throw new Refusal(`${fileName} is over the limit of ${MAX_XML_SIZE / 1024 / 1024} MiB for an XML file.`);
  }
}
