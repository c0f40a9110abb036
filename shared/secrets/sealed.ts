// An encrypted expression stays encrypted in the model, in specs and in reads. It is opened where it is handed over.

export const SEALED_PREFIX = 'SEALED::';
const SEALED = /\$\{SEALED::[^}"<]*\}/g;
/** Only WildFly can open these. */
const WILDFLYS_OWN = /\$\{(ENC|VAULT)::/;

export interface Keys {
  readonly path: string;
  /** What one whole expression stands for. Throws an OperationError. */
  open(expression: string): string;
}

export function sealedIn(text: string): string[] {
  return text.match(SEALED) ?? [];
}

export function replaceSealed(text: string, replace: (expression: string) => string): string {
  return text.replace(SEALED, (expression) => replace(expression));
}

export function unsealed(text: string, keys: Keys | undefined): string {
  return keys ? replaceSealed(text, (expression) => keys.open(expression)) : text;
}

export function isWildFlySecret(text: string): boolean {
  return WILDFLYS_OWN.test(text);
}
