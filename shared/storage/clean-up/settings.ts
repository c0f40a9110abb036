import { Refusal } from '../../errors.ts';

export interface CleanUpSettings {
  /** Milliseconds between passes, and from marking to deleting. With 0, passes run only on request. */
  readonly grace: number;
  readonly uploadTime: number;
  readonly revisionsKept: number;
}

const MINUTE = 60_000;

export function cleanUpSettings(properties: ReadonlyMap<string, string>): CleanUpSettings {
  const number = (property: string, unit: string, standard: number): number => {
    const text = properties.get(property) ?? String(standard);
    if (/^\d{1,15}$/.test(text)) return Number(text);
    throw new Refusal(`${property} must be a whole number of ${unit}, such as ${standard}, not '${text}'.`);
  };
  return {
    grace: number('org.wildfly.unsupported.content.repository.obsolescence', 'milliseconds', 5 * MINUTE),
    uploadTime: number('jboss.domain.content.upload-time', 'milliseconds', 24 * 60 * MINUTE),
    revisionsKept: number('jboss.domain.content.revisions-kept', 'revisions', 10),
  };
}
