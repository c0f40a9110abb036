// A tree holds a declared subsystem without its comments and layout. They are kept here, beside it.
import type { Resource } from '../model/resource.ts';

export interface SubsystemText {
  /** From the start tag on. */
  readonly text: string;
  readonly indent: string;
  /** The resource was read from this text, which is to replace its element in the file as it stands. */
  readonly isDictated?: boolean;
}

const texts = new WeakMap<Resource, SubsystemText>();

export function textOfSubsystem(subsystem: Resource | undefined): SubsystemText | undefined {
  return subsystem && texts.get(subsystem);
}

export function rememberText(subsystem: Resource, text: SubsystemText): Resource {
  texts.set(subsystem, text);
  return subsystem;
}
